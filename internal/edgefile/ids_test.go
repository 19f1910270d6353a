package edgefile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestStartFiles(t *testing.T) {
	const plain = "Zoë\nLee, Ann\n007\n#go\nZoë\n"
	for name, content := range map[string]string{
		"plain":        plain,
		"Windows":      "\ufeff" + replaced(plain, "\n", " \r\n\r\n"),
		"UTF-16":       encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain),
		"Windows-1252": encoded(charmap.Windows1252, plain),
		"gzip":         gzipped("# seeds\n" + plain),
		"a column":     "Vertex ID,\nZoë,\n\"Lee, Ann\",\n\"=\"\"007\"\"\",\n,\n#go,\nZoë,\n",
		"titled":       "Seeds for May\n\"\"\nid\n" + plain,
		"Excel's sep":  "sep=,\nid\n" + plain,
		"a table":      "Name;Id\nx;Zoë\nx;Lee, Ann\nx;007\nx;#go\nx;\nx;Zoë\n",
	} {
		ids, err := ReadIDs(save(t, content), "auto")
		if err != nil || strings.Join(ids, "\n")+"\n" != plain {
			t.Errorf("%s: got %q, %v", name, ids, err)
		}
	}
}

func TestTheEncodingAppliesToAStartFileThatIsNotUnicode(t *testing.T) {
	for _, content := range []string{"Тверь", encoded(charmap.Windows1251, "Тверь")} {
		if ids, err := ReadIDs(save(t, content), "windows-1251"); err != nil || len(ids) != 1 || ids[0] != "Тверь" {
			t.Errorf("got %q, %v", ids, err)
		}
	}
}

func TestBadStartFiles(t *testing.T) {
	for content, want := range map[string]string{
		"# none\n":  "lists no vertex",
		"a\nb\tc\n": ":2: the line has several columns",
		"a\n\"b\n":  ":2: a quote is never closed",
		encoded(charmap.Windows1251, "Тверь"): "input.encoding",
		strings.Repeat("x", 5000):             "limit",
	} {
		if _, err := ReadIDs(save(t, content), "auto"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", content, err, want)
		}
	}
}
