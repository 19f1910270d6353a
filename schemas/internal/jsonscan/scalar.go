package jsonscan

import (
	"fmt"
	"math/bits"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// shortDigits is the most digits that always fit an int64.
const shortDigits = 18

// ones times a byte repeats it throughout a word.
const ones = 0x0101010101010101

func (s *Scanner) number(text []byte, start int, out *field.Value) int {
	first := start
	if text[first] == '-' {
		first++
	}
	count, number := leadingDigits(field.Word(text, first))
	i := first + count
	for ; uint(i) < uint(len(text)) && text[i]-'0' <= 9; i++ {
		number = number*10 + int64(text[i]-'0')
	}
	if i == first {
		return s.expected(text, i, "a value")
	}
	if text[first] == '0' && i > first+1 {
		return s.expected(text, first+1, "the end of a number that starts with 0")
	}
	whole := i
	if at(text, i) == '.' {
		if i = s.digits(text, i+1); i == failed {
			return failed
		}
	}
	if at(text, i)|0x20 == 'e' {
		if i++; at(text, i) == '+' || at(text, i) == '-' {
			i++
		}
		if i = s.digits(text, i); i == failed {
			return failed
		}
	}
	switch {
	case out == nil:
	case i != whole || i-first > shortDigits:
		out.Kind, out.Bytes = field.Number, text[start:i]
	case first != start:
		out.Kind, out.Int = field.Int, -number
	default:
		out.Kind, out.Int = field.Int, number
	}
	return i
}

// leadingDigits reads the digits that open a word without a branch, since ids vary in length.
func leadingDigits(word uint64) (count int, number int64) {
	word ^= ones * '0'
	count = bits.TrailingZeros64((word|(word+ones*(0x80-10)))&(ones*0x80)) >> 3
	word <<= uint(64 - 8*count)
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return count, int64(word * (10000<<32 + 1) >> 32)
}

func (s *Scanner) digits(text []byte, start int) int {
	i := start
	for at(text, i)-'0' <= 9 {
		i++
	}
	if i == start {
		return s.expected(text, i, "a digit")
	}
	return i
}

// text reads the string whose opening quote is at i.
func (s *Scanner) text(text []byte, i int, out *field.Value) int {
	var content []byte
	if end := skipPlain(text, i+1); at(text, end) == '"' {
		content, i = text[i+1:end], end+1
	} else {
		content, i = s.unusualText(text, i+1, out != nil)
	}
	if out != nil {
		out.Kind, out.Bytes = field.Text, content
	}
	return i
}

// skipPlain finds the first quote, backslash, control or non-ASCII byte, eight bytes at a time.
// A borrow can only mark bytes after a true match, so the lowest mark is exact.
func skipPlain(text []byte, i int) int {
	for ; ; i += 8 {
		word := field.Word(text, i) // the zeros past the end stop the search
		marks := (word | (word - ones*' ') | (word ^ ones*'"' - ones) | (word ^ ones*'\\' - ones)) & (ones * 0x80)
		if marks != 0 {
			return i + bits.TrailingZeros64(marks)>>3
		}
	}
}

// unusualText reads a string with escapes or non-ASCII characters, from after its opening quote.
func (s *Scanner) unusualText(text []byte, i int, keep bool) (content []byte, end int) {
	start, copied := len(s.unescaped), i
	for {
		switch i = skipPlain(text, i); {
		case at(text, i) == '"':
			if len(s.unescaped) == start {
				return text[copied:i], i + 1
			}
			s.unescaped = append(s.unescaped, text[copied:i]...)
			return s.unescaped[start:], i + 1
		case at(text, i) == '\\':
			character, size := unescape(text[i:])
			if size == 0 {
				return nil, s.expected(text, i+1, "a valid escape")
			}
			if keep {
				if utf16.IsSurrogate(character) {
					s.err = fmt.Errorf("JSON string has half a surrogate pair at byte %d", i)
					return nil, failed
				}
				s.unescaped = utf8.AppendRune(append(s.unescaped, text[copied:i]...), character)
			}
			i += size
			copied = i
		case at(text, i) < ' ':
			return nil, s.expected(text, i, "a closing quote")
		default:
			_, size := utf8.DecodeRune(text[i:])
			if size == 1 {
				s.err = fmt.Errorf("invalid JSON: byte %d is not UTF-8", i)
				return nil, failed
			}
			i += size
		}
	}
}

// unescape reads the escape that opens text. The size is 0 if there is none.
func unescape(text []byte) (character rune, size int) {
	if i := strings.IndexByte(`"\/bfnrt`, at(text, 1)); i >= 0 {
		return rune("\"\\/\b\f\n\r\t"[i]), 2
	}
	first, ok := codeUnit(text)
	if !ok {
		return 0, 0
	}
	if second, ok := codeUnit(text[6:]); ok {
		if pair := utf16.DecodeRune(first, second); pair != utf8.RuneError {
			return pair, 12
		}
	}
	return first, 6
}

func codeUnit(text []byte) (unit rune, ok bool) {
	if len(text) < 6 || text[0] != '\\' || text[1] != 'u' {
		return 0, false
	}
	for _, c := range text[2:6] {
		switch {
		case c-'0' <= 9:
			unit = unit<<4 | rune(c-'0')
		case c|0x20-'a' < 6:
			unit = unit<<4 | rune(c|0x20-'a'+10)
		default:
			return 0, false
		}
	}
	return unit, true
}
