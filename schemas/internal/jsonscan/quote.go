package jsonscan

import "unicode/utf8"

// AppendQuoted appends text as a JSON string. A byte that is not UTF-8 becomes U+FFFD.
func AppendQuoted[T string | []byte](buffer []byte, text T) []byte {
	const hex = "0123456789abcdef"
	buffer = append(buffer, '"')
	copied := 0
	for i := 0; i < len(text); {
		c := text[i]
		if c >= ' ' && c < utf8.RuneSelf && c != '"' && c != '\\' {
			i++
			continue
		}
		buffer = append(buffer, text[copied:i]...)
		size := 1
		switch {
		case c < ' ':
			buffer = append(buffer, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		case c < utf8.RuneSelf:
			buffer = append(buffer, '\\', c)
		default:
			var character rune
			character, size = utf8.DecodeRuneInString(string(text[i:min(i+utf8.UTFMax, len(text))]))
			buffer = utf8.AppendRune(buffer, character)
		}
		i += size
		copied = i
	}
	return append(append(buffer, text[copied:]...), '"')
}
