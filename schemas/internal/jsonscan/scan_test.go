package jsonscan

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

var samples = []string{
	`{"a":1,"b":{"a":"x","long-name":-12.5e+3},"long-name":[1,{"a":2},[]],"c":null}`,
	` { "\u0061" : "tab\t\"\\\/\b\f\n\r \u00e9 \ud83d\ude00 é😀" , "b" : { } , "long-name" : true } `,
	`{"a":12345678,"b":{"a":123456789012345678,"long-name":1234567890123456789},"long-name":-0,"":false}`,
	`{"a":"\ud800","c":"\udc00"}`, `{"a":1,"a":2}`, `[0,1e5,0.1,"\u12"]`, `"top"`, `7`, `01`, `{"a":1,}`, ``,
}

// agree holds the scanner to encoding/json, but for the refusals that the package's comment lists.
func agree(t *testing.T, text []byte) (taken bool) {
	var wanted field.Selection
	paths := [][]string{{"a"}, {"b"}, {"long-name"}, {"b", "a"}, {"b", "long-name"}}
	for _, path := range paths {
		wanted.Want(path...)
	}
	var top field.Value
	var scanner Scanner
	err := scanner.Scan(text, &wanted, &top)
	valid := json.Valid(text) && utf8.Valid(text)
	if err != nil {
		reason := err.Error()
		stricter := strings.Contains(reason, "twice") || strings.Contains(reason, "surrogate") || strings.Contains(reason, "deeper")
		if valid && !stricter {
			t.Fatalf("%q is valid, but: %v", text, err)
		}
		return false
	}
	if !valid {
		t.Fatalf("%q is invalid, but was taken", text)
	}
	same(t, text, &top, bytes.TrimSpace(text))
	for _, path := range paths {
		raw := json.RawMessage(text)
		for _, name := range path {
			var members map[string]json.RawMessage
			_ = json.Unmarshal(raw, &members)
			raw = members[name]
		}
		same(t, text, wanted.Want(path...), raw)
	}
	return true
}

func same(t *testing.T, text []byte, got *field.Value, raw []byte) {
	var ok bool
	switch got.Kind {
	case field.Missing:
		ok = raw == nil
	case field.Int:
		want, err := strconv.ParseInt(string(raw), 10, 64)
		ok = err == nil && want == got.Int
	case field.Text:
		var want string
		ok = json.Unmarshal(raw, &want) == nil && raw[0] == '"' && want == string(got.Bytes)
	default:
		first := map[field.Kind]string{field.Null: "n", field.Bool: "tf", field.Object: "{", field.Array: "[", field.Number: "-0123456789"}
		ok = bytes.Equal(raw, got.Bytes) && strings.IndexByte(first[got.Kind], raw[0]) >= 0
	}
	if !ok {
		t.Fatalf("in %q: read %s %d %q, where there is %q", text, got.Kind, got.Int, got.Bytes, raw)
	}
}

func TestAgreesWithEncodingJSON(t *testing.T) {
	const alphabet = "{}[]\":,\\ \n-+.019eEuadt/\x00\x1f\x7f\x80\xb9\xc3\xff"
	random, taken := rand.New(rand.NewPCG(1, 2)), 0
	for range 40_000 {
		text := []byte(samples[random.IntN(len(samples))])
		for edits := random.IntN(3); edits > 0 && len(text) > 0; edits-- {
			switch i := random.IntN(len(text)); random.IntN(8) {
			case 0:
				text = text[:i]
			case 1, 2:
				text = append(text[:i], text[i+1:]...)
			default:
				text[i] = alphabet[random.IntN(len(alphabet))]
			}
		}
		if agree(t, text) {
			taken++
		}
	}
	if taken < 5000 {
		t.Errorf("only %d texts were taken, too few to compare values", taken)
	}
}

func TestDepthLimit(t *testing.T) {
	for depth, want := range map[int]bool{field.MaxDepth: true, field.MaxDepth + 1: false} {
		for _, pair := range [][2]string{{"[", "]"}, {`{"x":`, "}"}} {
			if got := agree(t, []byte(strings.Repeat(pair[0], depth)+"0"+strings.Repeat(pair[1], depth))); got != want {
				t.Errorf("%s at depth %d: taken is %v", pair[0], depth, got)
			}
		}
	}
}

func FuzzScan(f *testing.F) {
	for _, sample := range samples {
		f.Add([]byte(sample))
	}
	f.Add([]byte("\x00\"\\\xff\xe2\x82é\ufffd"))
	f.Fuzz(func(t *testing.T, text []byte) {
		agree(t, text)
		var back string
		quoted := AppendQuoted(nil, text)
		if err := json.Unmarshal(quoted, &back); err != nil || !utf8.Valid(quoted) || back != string([]rune(string(text))) {
			t.Fatalf("%q was quoted as %s: %v", text, quoted, err)
		}
	})
}
