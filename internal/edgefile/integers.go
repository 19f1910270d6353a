package edgefile

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/edgewalk/edgewalk/schemas"
)

// longestLine is more than the bytes that addIntegerPairs looks at for one line.
const longestLine = 96

// addIntegerPairs is the short cut for the lines that most large files consist of: an optional sign,
// two integers, and perhaps a weight or other numbers, with one delimiter between each. It stops at
// any other line, which addLine then reads or refuses.
func (p *parser) addIntegerPairs(b *schemas.Batch) {
	text, layout := p.lines.window, p.layout
	if len(text) < longestLine || text[0]-'+' > '9'-'+' {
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
	further := max(layout.width-2, 0)
	takesSign, mirror := layout.takesSign(3+further), layout.mirror

	n, number := b.Len(), p.lines.number
	ends, weights, offsets := (*[2 * batchRoom]uint64)(b.Ends[:2*batchRoom]), (*[batchRoom]int64)(b.Weights[:batchRoom]), (*[batchRoom]int64)(b.Offsets[:batchRoom])
	for n < batchEvents && len(text) >= longestLine {
		line, at, weight := (*[longestLine]byte)(text), 0, int64(schemas.Unit)
		if c := line[0]; c < '0' {
			if c != '+' && c != '-' || line[1] != delimiter && line[1] != other || !takesSign {
				break
			}
			at, weight = 2, weight*(int64(',')-int64(c)) // the comma lies between + and -
		}
		src, digits := shortInteger(line[at:])
		if digits == 8 {
			src, digits = longInteger(line[at:], src)
		}
		if at += digits; digits == 0 || line[at] != delimiter && line[at] != other {
			break
		}
		// 007 is not the vertex 7.
		if line[at-digits] == '0' && digits > 1 || line[at+1] == '0' && line[at+2]-'0' <= 9 {
			break
		}
		dst, digits := shortInteger(line[at+1:])
		if digits == 8 {
			dst, digits = longInteger(line[at+1:], dst)
		}
		if at += 1 + digits; further > 0 {
			var size int64
			if size, at = p.furtherNumbers(line, at, other); size == 0 {
				break
			}
			weight = weight / schemas.Unit * size
		}
		if line[at] == '\r' {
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

// furtherNumbers passes the columns after the target, and returns the weight, or 0 to give the line up.
func (p *parser) furtherNumbers(line *[longestLine]byte, at int, other byte) (weight int64, end int) {
	weight = schemas.Unit
	for column := 2; column < p.layout.width; column++ {
		if line[at] != p.layout.delimiter && line[at] != other {
			return 0, 0
		}
		start := at + 1
		for at = start; at < longestLine-2 && (line[at]-'0' <= 9 || line[at] == '.' && p.decimals.mark == '.'); {
			at++
		}
		if at == start || at >= longestLine-2 {
			return 0, 0
		}
		if column == p.layout.columns[weightRole] {
			weight, _ = schemas.ParseWeight(line[start:at])
		}
	}
	return weight, at
}

const ones = 0x0101010101010101

// shortInteger reads up to eight digits at once. It is small enough to be inlined.
func shortInteger(text []byte) (value uint64, digits int) {
	value = binary.LittleEndian.Uint64(text) ^ '0'*ones
	// Adding 0x76 carries into the top bit of each byte that is above 9.
	digits = bits.TrailingZeros64((value+0x76*ones|value)&(0x80*ones)) >> 3
	// Shifted so that the digits end the word, they are summed in pairs, fours and eights.
	value = value << (-8 * digits & 63) * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	return value * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff * (10000<<32 + 1) >> 32, digits
}

// longInteger goes on from the first eight digits, up to 18.
func longInteger(text []byte, value uint64) (_ uint64, digits int) {
	for digits = 8; digits < 18 && text[digits]-'0' <= 9; digits++ {
		value = 10*value + uint64(text[digits]-'0')
	}
	return value, digits
}
