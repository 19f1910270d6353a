package records

import "github.com/twmb/franz-go/pkg/kgo"

const (
	freshBufferBytes = 1 << 20
	keptBufferBytes  = 8 << 20
)

// Buffers is a free list for decompressed batches. Its capacity is how many it keeps.
type Buffers chan []byte

// GetDecompressBytes implements kgo.PoolDecompressBytes.
func (b Buffers) GetDecompressBytes([]byte, kgo.CompressionCodecType) []byte {
	select {
	case buffer := <-b:
		return buffer
	default:
		return make([]byte, 0, freshBufferBytes)
	}
}

// PutDecompressBytes implements kgo.PoolDecompressBytes.
func (b Buffers) PutDecompressBytes(buffer []byte) {
	if cap(buffer) > keptBufferBytes {
		return
	}
	select {
	case b <- buffer:
	default:
	}
}
