package edgefile

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/edgewalk/edgewalk/schemas"
)

// longestPair is more than the bytes that addIntegerPairs looks at for one line.
const longestPair = 48

// addIntegerPairs is the short cut for the lines that most large files consist of: an optional sign,
// and two integers with one delimiter between them. It stops at any other line, which addLine then
// reads or refuses.
func (p *parser) addIntegerPairs(b *schemas.Batch) {
	text, layout := p.lines.window, p.layout
	if len(text) < longestPair || text[0]-'+' > '9'-'+' {
		return
	}
	delimiter, other := layout.delimiter, layout.delimiter
	if delimiter == space {
		other = '\t'
	}
	least, span := uint64(0), uint64(math.MaxUint64)
	if layout.matrix != nil {
		least, span = 1, layout.matrix.order
	}
	takesSign, mirror := layout.takesSign(3), layout.mirror

	n, number := b.Len(), p.lines.number
	const room = batchEvents + 1
	ends := slices.Grow(b.Ends, 2*(room-n))[:2*room]
	weights := slices.Grow(b.Weights, room-n)[:room]
	offsets := slices.Grow(b.Offsets, room-n)[:room]
	for n < batchEvents && len(text) >= longestPair {
		line, at, weight := (*[longestPair]byte)(text), 0, int64(schemas.Unit)
		if c := line[0]; c < '0' {
			if c != '+' && c != '-' || line[1] != delimiter && line[1] != other || !takesSign {
				break
			}
			at, weight = 2, weight*(int64(',')-int64(c)) // the comma lies between + and -
		}
		src, digits := integer(line[at:])
		if at += digits; digits == 0 || line[at] != delimiter && line[at] != other {
			break
		}
		dst, digits := integer(line[at+1:])
		if at += 1 + digits; line[at] == '\r' {
			at++
		}
		if digits == 0 || line[at] != '\n' || src-least >= span || dst-least >= span {
			break
		}
		text = text[at+1:]
		number++
		ends[2*n], ends[2*n+1], weights[n], offsets[n] = src, dst, weight, number
		if n++; mirror && src != dst {
			ends[2*n], ends[2*n+1], weights[n], offsets[n] = dst, src, weight, number
			n++
		}
	}
	b.Ends, b.Weights, b.Offsets = ends[:2*n], weights[:n], offsets[:n]
	p.rows += number - p.lines.number
	p.lines.window, p.lines.number = text, number
}

// integer reads up to 18 digits from text, which has room for them, the first eight at once. It
// gives no digits for a leading zero, because 007 is not the vertex 7.
func integer(text []byte) (value uint64, digits int) {
	const ones = 0x0101010101010101
	word := binary.LittleEndian.Uint64(text) ^ '0'*ones
	// Adding 0x76 carries into the top bit of each byte that is above 9.
	digits = bits.TrailingZeros64((word+0x76*ones|word)&(0x80*ones)) / 8
	if byte(word) == 0 && digits > 1 {
		return 0, 0
	}
	// Shifted so that the digits end the word, they are summed in pairs, fours and eights.
	value = word << (uint(64-8*digits) & 63)
	value = value * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	value = value * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	value = value * (10000<<32 + 1) >> 32
	for ; digits >= 8 && digits < 18 && text[digits]-'0' <= 9; digits++ {
		value = 10*value + uint64(text[digits]-'0')
	}
	return value, digits
}
