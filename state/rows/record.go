package rows

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// The operations of Events.Ops, numbered as schemas.Op is.
const (
	// Set gives the row this edge and weight.
	Set uint8 = iota
	// Remove deletes the row.
	Remove
	// Truncate deletes the table's rows. See Events.Times for which.
	Truncate
)

// Events has the columns of a schemas.Batch, and packs ids and rows' names as it does.
type Events struct {
	// Ends holds the source of event i at 2i and its target at 2i+1.
	Ends    []uint64
	Weights []int64
	Text    []byte
	// Ops and Rows are needed under upsert semantics.
	Ops  []uint8
	Rows []uint64
	// Times, in Unix milliseconds, are needed with a window. Without one they are optional, in any unit,
	// and make a Truncate independent of the order of reading: it spares the rows of later times, and
	// ends those of earlier ones even if they are still to come. Equal times go in the order read, and
	// so does 0, which stands for none.
	Times []int64
}

const (
	textFlag   = 1 << 63
	lengthBits = 16
	maxText    = 1<<lengthBits - 1
)

func textRange(id uint64) (from, to uint64) {
	from = (id &^ textFlag) >> lengthBits
	return from, from + id&maxText
}

func (in *Events) holds(id uint64) bool {
	_, to := textRange(id)
	return id < textFlag || to <= uint64(len(in.Text))
}

// check finds what is wrong with a batch before any of it is applied.
func (in *Events) check(o Options) error {
	n := len(in.Weights)
	if len(in.Ends) != 2*n || o.Upsert && (len(in.Ops) != n || len(in.Rows) != n) || (o.Window > 0 || len(in.Times) > 0) && len(in.Times) != n {
		return errors.New("the columns of a batch for the row store differ in length")
	}
	for i, weight := range in.Weights {
		op := Set
		if o.Upsert {
			op = in.Ops[i]
		}
		switch {
		case op > Truncate:
			return fmt.Errorf("event %d of a batch has the unknown operation %d", i, op)
		case o.Upsert && op == Set && weight < 0:
			return fmt.Errorf("event %d of a batch sets a row to a negative weight", i)
		case o.Upsert && op != Truncate && !in.holds(in.Rows[i]),
			op == Set && (!in.holds(in.Ends[2*i]) || !in.holds(in.Ends[2*i+1])):
			return fmt.Errorf("event %d of a batch has an id outside the batch's text", i)
		}
	}
	return nil
}

// appendEdge appends event i's weight, source and target. Equal edges give equal bytes.
func (in *Events) appendEdge(data []byte, i int) []byte {
	data = binary.AppendVarint(data, in.Weights[i]-graph.Unit)
	for _, id := range in.Ends[2*i : 2*i+2] {
		if id < textFlag {
			data = binary.AppendUvarint(data, id<<1)
		} else {
			from, to := textRange(id)
			data = append(binary.AppendUvarint(data, (to-from)<<1|1), in.Text[from:to]...)
		}
	}
	return data
}

// errRecord is reported as damage to the database.
var errRecord = errors.New("a record cannot be read")

// changes is what is about to be emitted.
type changes struct {
	ends    []uint64
	weights []int64
	text    []byte
}

// A piece of work ends once it has this many changes, or bytes of them.
const (
	pieceChanges = 8192
	pieceBytes   = 1 << 20
)

func (c *changes) reset() { *c = changes{c.ends[:0], c.weights[:0], c.text[:0]} }

func (c *changes) isFull() bool { return len(c.weights) >= pieceChanges || len(c.text) >= pieceBytes }

// add appends the edge with which data begins, times sign, and returns the rest of data.
func (c *changes) add(data []byte, sign int64) (rest []byte, err error) {
	excess, n := binary.Varint(data)
	if n <= 0 {
		return nil, errRecord
	}
	data = data[n:]
	for range 2 {
		head, n := binary.Uvarint(data)
		if n <= 0 {
			return nil, errRecord
		}
		id := head >> 1
		if data = data[n:]; head&1 != 0 {
			length := id
			if length > maxText || length > uint64(len(data)) {
				return nil, errRecord
			}
			id = textFlag | uint64(len(c.text))<<lengthBits | length
			c.text, data = append(c.text, data[:length]...), data[length:]
		}
		c.ends = append(c.ends, id)
	}
	c.weights = append(c.weights, sign*(excess+graph.Unit))
	return data, nil
}

// The first byte of a key says what it is.
const (
	groupTag  = 'g'
	rowTag    = 'r'
	expiryTag = 'x'

	// timeKeySize is the length of a tag and a time.
	timeKeySize = 9
)

// appendTimeKey begins a key that sorts by time.
func appendTimeKey(key []byte, tag byte, time int64) []byte {
	return binary.BigEndian.AppendUint64(append(key, tag), uint64(time)^1<<63)
}

func timeOfKey(key []byte) int64 { return int64(binary.BigEndian.Uint64(key[1:]) ^ 1<<63) }

// appendTableKey begins the keys of a table's rows.
func appendTableKey(key []byte, table int) []byte {
	return binary.AppendUvarint(append(key, rowTag), uint64(table))
}

// The byte after the table says how a row is named.
const (
	integerName = iota
	textName
	afterNames
)

func (in *Events) appendRowKey(key []byte, table, i int) []byte {
	key = appendTableKey(key, table)
	if in.Rows[i] < textFlag {
		return binary.BigEndian.AppendUint64(append(key, integerName), in.Rows[i])
	}
	from, to := textRange(in.Rows[i])
	return append(append(key, textName), in.Text[from:to]...)
}

// splitRow parts a row's value into its time, which may be zero without a window, and its edge.
func splitRow(value []byte) (time int64, edge []byte, err error) {
	time, n := binary.Varint(value)
	if n <= 0 {
		return 0, nil, errRecord
	}
	return time, value[n:], nil
}
