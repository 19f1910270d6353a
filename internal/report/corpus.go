package report

import (
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/edgewalk/edgewalk/schemas"
)

// appendSentence writes a walk as one line of words, and nothing for other records.
func appendSentence(buffer []byte, r schemas.Record) []byte {
	walk, ok := r.(*schemas.Walk)
	if !ok || len(walk.Path) == 0 {
		return buffer
	}
	for _, id := range walk.Path {
		buffer = append(appendWord(buffer, id), ' ')
	}
	buffer[len(buffer)-1] = '\n'
	return buffer
}

// appendWord percent-encodes what would split an id into two words or not decode as UTF-8, and the
// percent sign, so that two ids never share a word.
func appendWord(buffer []byte, id string) []byte {
	for i := 0; i < len(id); {
		if c := id[i]; c > ' ' && c < 0x7f && c != '%' {
			buffer = append(buffer, c)
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(id[i:])
		if r == '%' || r == utf8.RuneError || unicode.IsSpace(r) || unicode.IsControl(r) {
			for _, c := range []byte(id[i : i+size]) {
				buffer = fmt.Appendf(buffer, "%%%02X", c)
			}
		} else {
			buffer = append(buffer, id[i:i+size]...)
		}
		i += size
	}
	return buffer
}
