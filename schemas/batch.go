package schemas

import "strconv"

// Unit is the fixed-point weight of a plain edge: weights are held to 1e-9.
const Unit = 1_000_000_000

// MaxIDBytes is the longest vertex id or row name that is accepted.
const MaxIDBytes = 4096

const (
	textFlag   = 1 << 63
	lengthBits = 16
)

// Op says what an event does to its row under upsert semantics.
type Op uint8

// The row operations.
const (
	// Set gives the row this edge and weight.
	Set Op = iota
	// Remove deletes the row. The event's ends and weight mean nothing.
	Remove
	// Truncate deletes every row that came before it from the event's topic.
	Truncate
)

// Batch holds decoded events in columns, so that a reused batch costs no allocation.
//
// An id takes one word. The decimal spelling of an integer from 0 to 2^63-1 is always held as that
// integer. Any other id has the top bit set, its length in the low 16 bits, and between them its
// position in Text.
type Batch struct {
	// Ends holds the source of event i at 2i and its target at 2i+1.
	Ends []uint64
	// Weights are signed multiples of 1e-9. A turnstile delete is negative.
	Weights []int64
	// Text holds the bytes of the ids that are not integers.
	Text []byte
	// Ops and Rows are filled under upsert semantics only. A row's name is packed as an id is.
	Ops  []Op
	Rows []uint64
	// Stamps, filled for Debezium only, place a Truncate among the events of other partitions. Each is
	// when the connector saw the change, in Unix microseconds, or 0 if the record does not say.
	Stamps []int64
	// Offsets and Times (Unix milliseconds) are filled by the reader of a topic or file.
	Offsets []int64
	Times   []int64
}

// Len returns the number of events.
func (b *Batch) Len() int { return len(b.Weights) }

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	*b = Batch{b.Ends[:0], b.Weights[:0], b.Text[:0], b.Ops[:0], b.Rows[:0], b.Stamps[:0], b.Offsets[:0], b.Times[:0]}
}

// Add appends a turnstile event between two packed ids.
func (b *Batch) Add(src, dst uint64, weight int64) {
	b.Ends = append(b.Ends, src, dst)
	b.Weights = append(b.Weights, weight)
}

// Pack returns the word for an id of fewer than 65,536 bytes, copying it into Text if need be.
func (b *Batch) Pack(id []byte) uint64 {
	if number, ok := canonicalInteger(id); ok {
		return number
	}
	start := len(b.Text)
	b.Text = append(b.Text, id...)
	return textFlag | uint64(start)<<lengthBits | uint64(len(id))
}

// packInt returns the word for an integer id.
func (b *Batch) packInt(id int64) uint64 {
	if id >= 0 {
		return uint64(id)
	}
	var digits [20]byte
	return b.Pack(strconv.AppendInt(digits[:0], id, 10))
}

// AppendID appends the spelling of a packed id to buffer.
func (b *Batch) AppendID(buffer []byte, id uint64) []byte {
	if id < textFlag {
		return strconv.AppendUint(buffer, id, 10)
	}
	return append(buffer, b.text(id)...)
}

// text returns the spelling of a packed id that is not an integer.
func (b *Batch) text(id uint64) []byte {
	start := (id &^ textFlag) >> lengthBits
	return b.Text[start : start+id&(1<<lengthBits-1)]
}

// canonicalInteger refuses leading zeros, because 007 is not the vertex 7.
func canonicalInteger(id []byte) (uint64, bool) {
	if len(id) == 0 || len(id) > 19 || id[0] == '0' && len(id) > 1 {
		return 0, false
	}
	var number uint64
	for _, c := range id {
		if c-'0' > 9 {
			return 0, false
		}
		number = number*10 + uint64(c-'0')
	}
	return number, number < textFlag
}
