package engine

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/edgewalk/edgewalk/algorithms/randomorder"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

const randomOrderVersion = 1

// randomOrderHead opens a checkpoint's body, in little-endian order. Each sampler follows as eight
// bytes of length and its stored form.
type randomOrderHead struct {
	Version, Samplers uint8
	Weighted          bool
	Edges             int64
}

// store returns the parts of the body.
func (m *randomOrderModel) store() ([][]byte, error) {
	head, err := binary.Append(nil, binary.LittleEndian, randomOrderHead{randomOrderVersion, uint8(len(m.samplers)), m.weighted, m.edges})
	if err != nil {
		return nil, err
	}
	parts := [][]byte{head}
	for _, sampler := range m.samplers {
		data, err := sampler.MarshalBinary()
		if err != nil {
			return nil, err
		}
		parts = append(parts, binary.LittleEndian.AppendUint64(nil, uint64(len(data))), data)
	}
	return parts, nil
}

// load sets the model's counters, and returns every saved sampler.
func (m *randomOrderModel) load(body io.Reader) ([]*randomorder.Sampler, error) {
	damaged := func(cause error) error {
		return fmt.Errorf("the state of random-order: %w: %w", checkpoint.ErrDamaged, cause)
	}
	var head randomOrderHead
	if err := binary.Read(body, binary.LittleEndian, &head); err != nil {
		return nil, damaged(err)
	}
	if head.Version != randomOrderVersion {
		return nil, fmt.Errorf("the state of random-order has format version %d, not %d: %w", head.Version, randomOrderVersion, checkpoint.ErrNewer)
	}
	m.edges, m.weighted = head.Edges, head.Weighted
	samplers := make([]*randomorder.Sampler, head.Samplers)
	for i := range samplers {
		var size int64
		var data bytes.Buffer
		if err := binary.Read(body, binary.LittleEndian, &size); err != nil {
			return nil, damaged(err)
		}
		// Copying allocates only for the bytes that are there, whatever size says.
		if _, err := io.CopyN(&data, body, size); err != nil {
			return nil, damaged(err)
		}
		samplers[i] = new(randomorder.Sampler)
		if err := samplers[i].UnmarshalBinary(data.Bytes()); err != nil {
			return nil, damaged(err)
		}
	}
	return samplers, nil
}
