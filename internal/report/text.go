package report

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ID spells an id for a terminal: bare if it is one plain word, else quoted with Go's escapes.
// Feeds are untrusted, and a raw control character could rewrite the screen.
func ID(id string) string {
	if id == "" || strings.ContainsAny(id, ` "`) || printable(id) != id {
		return strconv.Quote(id)
	}
	return id
}

// printable escapes control and formatting characters, and bytes that are not UTF-8.
func printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return text
	}
	quoted := strconv.Quote(text)
	return quoted[1 : len(quoted)-1]
}

// Bytes spells a size, such as "1.5 MiB".
func Bytes(n int64) string {
	if n < 1024 {
		return fmt.Sprintf("%d B", n)
	}
	size, unit := float64(n)/1024, 0
	for ; size >= 1024; size /= 1024 {
		unit++
	}
	return fmt.Sprintf("%.1f %ciB", size, "KMGTPE"[unit])
}

func grouped(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func score(x float64) string {
	if x != 0 && x < 1e-5 {
		return strconv.FormatFloat(x, 'e', 3, 64)
	}
	return strconv.FormatFloat(x, 'f', 8, 64)
}
