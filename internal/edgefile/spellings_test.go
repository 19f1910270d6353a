package edgefile

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return packed.String()
}

func zstandard(text string) string {
	writer, _ := zstd.NewWriter(nil)
	defer writer.Close()
	return string(writer.EncodeAll([]byte(text), nil))
}

func encoded(as encoding.Encoding, text string) string {
	text, _ = as.NewEncoder().String(text)
	return text
}

func replaced(text string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(text)
}

const (
	cleanRows = "Zoë,Ann Lee,1.5\nZoë,007,2\n007,7,0.25\n7,Zoë,1200.5\n"
	clean     = "source,target,weight\n" + cleanRows
)

var spellings = map[string]string{
	"clean":               clean,
	"byte-order mark":     "\ufeff" + clean,
	"CRLF":                replaced(clean, "\n", "\r\n"),
	"CR":                  replaced(clean, "\n", "\r"),
	"CR CR LF":            replaced(clean, "\n", "\r\r\n"),
	"no last line end":    strings.TrimSpace(clean),
	"Ctrl-Z":              clean + "\x1a",
	"UTF-16":              encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replaced(clean, ",", "\t")),
	"UTF-16 with no mark": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
	"UTF-32":              encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
	"Windows-1252":        encoded(charmap.Windows1252, clean),
	"decimal commas":      replaced(clean, ",", ";", ".", ","),
	"thousands":           replaced(clean, "1200.5", `"1,200.5"`),
	"German thousands":    replaced(clean, "1200.5", "1.200,5", ",", ";", ".", ","),
	"pipes":               replaced(clean, ",", " | "),
	"padded":              replaced(clean, ",", "\u00a0, "),
	"quoted":              `"` + strings.TrimSuffix(replaced(clean, ",", `","`, "\n", "\"\n\""), `"`),
	"kept as text":        replaced(clean, "007", `"=""007"""`),
	"other names":         "FROM, To ,Edge Weight (kg)\n" + cleanRows,
	"unknown names":       "payee_x,payer_y,weight\n" + cleanRows,
	"titled":              "Who follows whom,,\n,,\n" + clean + ",,\n\n",
	"Excel's sep":         "sep=,\n" + clean,
	"commented":           "# made by hand\n" + replaced(clean, "\n007", "\n# a note\n007"),
	"joined":              replaced(clean, "\n007", "\n\ufeffsource,target,weight\n007"),
	"reordered":           "note,weight,target,source\n\"two\nlines\",1.5,Ann Lee,Zoë\n,2,007,Zoë\n,0.25,7,007\n,1200.5,Zoë,7\n",
	"R's row names":       "\"source\",\"target\",\"weight\"\n\"1\",Zoë,Ann Lee,1.5\n\"2\",Zoë,007,2\n\"3\",007,7,0.25\n\"4\",7,Zoë,1200.5\n",
	"gzip":                gzipped(clean),
	"gzip in two members": gzipped(clean[:30]) + gzipped(clean[30:]),
	"zstd":                zstandard(clean),
	"JSON lines": `{"src":"Zoë","dst":"Ann Lee","weight":1.5}` + "\r\n" + `{"src":"Zoë","dst":"007","weight":2}` + "\n\n" +
		`{"src":"007","dst":7,"weight":0.25}` + "\n" + `{"src":"7","dst":"Zo\u00eb","weight":1200.5}`,
}

func TestEverySpellingGivesTheSameGraph(t *testing.T) {
	for name, content := range spellings {
		events, notices, err := read(t, content, "")
		if err != nil || events != "Zoë>Ann Lee:1.5 Zoë>007:2 007>7:0.25 7>Zoë:1200.5" || !strings.Contains(notices, "read as") {
			t.Errorf("%s: got %q, %v\n%s", name, events, err, notices)
		}
	}
}

var formats = []struct{ name, content, settings, events, notice string }{
	{"SNAP", "# Directed graph\r\n# FromNodeId\tToNodeId\r\n30\t1412\r\n30\t3352\r\n", "", "30>1412 30>3352", "src = column 1"},
	{"SNAP, undirected", "# Undirected graph\n1 2\n", "", "1>2", "graph.undirected"},
	{"signs", "+ a b\nb c\n- a b\n", "", "a>b b>c a>b:-1", "an edge list"},
	{"totals among the ids", "src,dst\n1,2\n2,3\nTotal,5\n", "", "1>2 2>3 Total>5", "line 4 may be a row of totals"},
	{"a JSON field that may be the op", `{"src":1,"dst":2,"action":"delete"}`, "", "1>2", `"action" is ignored`},
	{"the index and numbers of pandas", ",0,1\n0,10,20\n1,20,30\n2,30,10\n", "", "10>20 20>30 30>10", "header on line 1"},
	{"triples", "subject,predicate,object\na,knows,b\n", "", "a>b", `ignoring "predicate"`},
	{"bare triples", "a knows b\nb knows c\n", "", "a>knows b>knows", "src,_,dst"},
	{"times first", "1700000000 1 2\n1700000001 2 3\n", "", "1700000000>1 1700000001>2", "_,src,dst"},
	{"arrows, named", "a -> b\nb -> c\n", "input.columns=src,_,dst", "a>b b>c", ""},
	{"a row of counts", "3 3\n0 1\n1 2\n2 0\n", "", "3>3 0>1 1>2 2>0", "input.header=yes"},
	{"a row of counts, named", "3 3\n0 1\n1 2\n2 0\n", "input.header=yes", "0>1 1>2 2>0", ""},
	{"a time is no weight", "1 2 1082040961\n", "", "1>2", "ignoring column 3"},
	{"nor under a header", "src,dst,timestamp\n1,2,1082\n", "", "1>2", `ignoring "timestamp"`},
	{"named columns", "9 1 2 0.5\n", "input.columns=_,dst,src,weight", "2>1:0.5", "weight = column 4"},
	{"named fields", "a,b,c\n1,2,3\n", "input.fields.src=c input.fields.dst=A input.fields.weight=b", "3>1:2", `src = "c"`},
	{"unknown header over numbers", "left,right\n1,2\n2,3\n3,1\n", "", "1>2 2>3 3>1", "header on line 1"},
	{"ids like a header", "user1 user2\nuser2 user3\n", "", "user1>user2 user2>user3", ""},
	{"no header by the setting", "from to\na b\n", "input.header=no", "from>to a>b", ""},
	{"hashtags", "source,target\n#go,#rust\n# a note\n", "", "#go>#rust", "for an edge"},
	{"hashtags with no header", "#go #rust\n", "", "", "for a comment"},
	{"words for ops", "src,dst,action\na,b,Follow\na,b,unfollow\n", "input.insert-words=follow input.delete-words=unfollow", "a>b a>b:-1", "op ="},
	{"long integers", "18446744073709551615 9223372036854775807\n-5 007\n", "", "18446744073709551615>9223372036854775807 -5>007", ""},
	{"NetworkX", "a b {'weight': 2}\n", "", "a>b", "ignoring column 3"},
	{"Gephi", "Source,Target,Type,Id\na,b,Undirected,0\nb,c,Directed,1\nc,c,Undirected,2\n", "", "a>b b>a b>c c>c", "both ways"},
	{"Gephi, mirrored later", "Source,Target,Type\na,b,Undirected\n", "graph.undirected=true", "a>b", ""},
	{"Matrix Market", "%%MatrixMarket matrix coordinate real general\n% note\n3 3 2\n1 2 1.5e0\n3 1 2\n", "", "1>2:1.5 3>1:2", "Matrix Market"},
	{"symmetric matrix", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", "", "2>1 1>2 2>2", "undirected"},
	{"rectangular matrix", "%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n", "", "L1>R1", "bipartite"},
	{"KONECT", "% asym posweighted\n% 1 2 2\n1 2 .5 1082040961\n", "", "1>2:0.5", "KONECT"},
	{"KONECT, two sides", "% bip unweighted\n1 1\n", "", "L1>R1 R1>L1", "bipartite"},
	{"KONECT, dynamic", "% asym dynamic\n1 2 +1 5\n1 2 -1 6\n", "", "1>2 1>2:-1", "op ="},
	{"KONECT, times for weights", "% asym positive\n1 2 982040961\n", "", "1>2", "ignoring column 3"},
	{"negative weights left out", "src,dst,weight\na,b,-1\nb,c,2\n", "input.negative-weights=skip", "b>c:2", "line 2"},
	{"empty and zero weights", "src,dst,weight\na,b,\nb,c,0\n", "", "a>b", "empty weight"},
	{"a named decimal mark", "src;dst;weight\na;b;1.234\n", "input.decimal=comma", "a>b:1234", "decimal commas"},
	{"a named code page", encoded(japanese.ShiftJIS, "東京 大阪\n"), "input.encoding=shift_jis", "東京>大阪", "shift_jis"},
	{"floats for ids", "1,2.0\n2,1.0\n", "", "1>2.0 2>1.0", "input.ids"},
	{"integers by the setting", "1.000000e+00;\"1,001\"\n007;2,0\n1 000;1.2E+03\n", "input.ids=integer", "1>1001 7>2 1000>1200", ""},
	{"a rounded id", "src,dst\n1.23457E+17,2\n", "", "1.23457E+17>2", "rounded"},
	{"a missing id", "src,dst\n1,NaN\n", "", "1>NaN", "missing value"},
	{"a decomposed id", "Zoe\u0308 Zoë\n", "", "Zoe\u0308>Zoë", "NFC"},
	{"upserts by id", "id,op,src,dst\n5,insert,a,b\n5,delete,,\n", "input.semantics=upsert input.fields.id=id", "5=a>b 5=-", `id = "id"`},
	{"Debezium with keys", "{\"id\":5}\t{\"op\":\"c\",\"after\":{\"src\":1,\"dst\":2}}\n{\"id\":5}\tnull\n", "input.format=debezium", "5=1>2 5=-", "debezium"},
	{"Unix times", "1 2 1082040961\n1 2 1082040961001\n1 2 1082040961002000\n", "input.window=1h input.columns=src,dst,time", "1>2@1082040961000 1>2@1082040961001 1>2@1082040961002", "time ="},
	{"dates", "src,dst,date\n1,2,02.01.1970\n1,2,1970-01-01T01:00:01+01:00\n1,2,1970/01/01 00:01\n", "input.window=1h", "1>2@86400000 1>2@1000 1>2@60000", "time ="},
	{"day numbers", "src,dst,date\n1,2,45322.5\n", "input.window=1h", "1>2@45322500", "day number"},
	{"times in JSON", `{"src":1,"dst":2,"at":{"ms":1082040961001}}`, "input.window=1h input.fields.time=at.ms", "1>2@1082040961001", ""},
}

func TestFormats(t *testing.T) {
	for _, c := range formats {
		events, notices, err := read(t, c.content, c.settings)
		if err != nil || events != c.events || !strings.Contains(notices, c.notice) {
			t.Errorf("%s: got %q, %v; want %q and the notice %q\n%s", c.name, events, err, c.events, c.notice, notices)
		}
	}
}

func TestOrdinaryIDsAreNotDoubted(t *testing.T) {
	_, notices, err := read(t, "192.168.100.200 1e5f\n0704.0001 2.5\n007 Zoë\n", "")
	if err != nil || strings.Count(notices, "\n") != 1 {
		t.Error(notices, err)
	}
}

var refusals = []struct{ name, content, settings, place, cause string }{
	{"a row of totals", "day,src,dst\nMon,1,2\nTue,2,3\nTotal,3,5\n", "", ":4:", "totals"},
	{"the numbers of pandas over words", "0,1\nana,bo\nbo,cy\n", "", ":1:", "input.header"},
	{"arrows", "a -> b\nb -> c\n", "", ":", "src,_,dst"},
	{"dates first", "2024-01-01,a,b\n2024-01-02,b,c\n", "", ":", "time,src,dst"},
	{"tuples", "(1, 2)\n(2, 3)\n", "", ":", "brackets"},
	{"lists with colons", "1: 2 3\n2: 3 1\n", "", ":", "adjacency list"},
	{"closing semicolons", "1 2;\n2 3;\n", "", ":", "semicolon"},
	{"a bare matrix", "0 1 0 1\n0 0 1 1\n1 0 0 0\n1 1 0 0\n", "", ":", "adjacency matrix"},
	{"a labelled matrix", ",a,b\na,0,1\nb,1,0\n", "", ":1:", "adjacency matrix"},
	{"Gephi's nodes", "Id,Label\n1,ana\n2,bo\n3,cy\n", "", ":1:", "table of nodes"},
	{"one column", "1 2\n3\n", "", ":2:", "needs 2"},
	{"a late bad line", chain(20_000) + "x\n", "", ":20001:", "needs 2"},
	{"an empty id", "src,dst\n,b\n", "", ":2:", "source is empty"},
	{"a long id", "a " + strings.Repeat("x", 5000), "", ":1:", "limit of 4096"},
	{"an unquoted comma", "src,dst\nLee, Ann,bo\n", "", ":2:", "quote a value"},
	{"an unquoted space", "ana bo\nAnn Lee bo\n", "", ":2:", "quote an id"},
	{"an open quote", "src,dst\na,b\n\"c,d\ne,f\n", "", ":3:", "never closed"},
	{"a negative weight", "src,dst,weight\na,b,-1\n", "", ":2:", "input.negative-weights"},
	{"an unnamed negative", "1 2 1\n1 2 -1\n", "", ":2:", "input.columns"},
	{"a word for a weight", "src,dst,weight\na,b,NaN\n", "", ":2:", "not a number"},
	{"a time for a weight", "1 2 1082040961\n", "input.columns=src,dst,weight", ":1:", "is a time"},
	{"thousands or decimals", "src;dst;weight\na;b;1.234\n", "", ":2:", "input.decimal"},
	{"two decimal marks", "src;dst;weight\na;b;1,5\na;b;2.5\n", "", ":3:", "input.decimal"},
	{"an unknown op", "op,src,dst\nlike,a,b\n", "", ":2:", "input.insert-words"},
	{"header or edge", "x,y\n1,a\n2,b\n", "", ":1:", "input.header"},
	{"two sources", "src,source,dst\n1,2,3\n", "", ":1:", "input.fields.src"},
	{"no target", "Source,Type,Id,Weight\na,Directed,0,1\nb,Directed,1,1\n", "", ":1:", "input.fields.dst"},
	{"a field that is not there", "src,dst\n1,2\n", "input.fields.weight=amount", ":1:", "amount"},
	{"an adjacency list", "1 2\n2 3 4\n3 1 2 4\n4 1 2 3 5\n", "", ":", "adjacency list"},
	{"a word among integers", "1 2\n1 bo\n", "input.ids=integer", ":2:", "not a whole number"},
	{"a rounded integer", "1 2\n1 1.23457E+17\n", "input.ids=integer", ":2:", "rounding"},
	{"one or a thousand", "1 2\n1 1.000\n", "input.ids=integer", ":2:", "input.decimal"},
	{"another code page", encoded(charmap.Windows1251, "a b\nМосква Тверь\n"), "", ":2:", "input.encoding"},
	{"mixed encodings", "Zoë a\nZo\xeb b\n", "", ":2:", "input.encoding"},
	{"a zero byte", chain(300) + "\x00\x00", "", ":301:", "zero byte"},
	{"a workbook", "PK\x03\x04....", "", ":", "save the sheet as CSV"},
	{"a JSON array", `[{"src":1,"dst":2}]`, "", ":1:", "jq -c"},
	{"broken JSON", "{\"src\":1,\"dst\":2}\n{\"src\":1,", "", ":2:", "invalid JSON"},
	{"a comment in JSON", "// exported\n{\"src\":1,\"dst\":2}\n", "", ":1:", "no JSON object"},
	{"GraphML", `<?xml version="1.0"?>`, "", ":1:", "XML"},
	{"a dense matrix", "%%MatrixMarket matrix array real general\n1 1\n1\n", "", ":1:", "coordinate"},
	{"a cut-off matrix", "%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n", "", ":", "cut off"},
	{"outside the matrix", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 3\n", "", ":3:", "from 1 to 2"},
	{"a window with no times", "1 2\n", "input.window=1h", ":", "input.fields.time"},
	{"day or month first", "src,dst,date\n1,2,01/02/2024\n", "input.window=1h", ":2:", "one way only"},
	{"the far future", "src,dst,date\n1,2,2999-01-01\n", "input.window=1h", ":2:", "future"},
}

func TestWhatIsAmbiguousOrBrokenIsNamed(t *testing.T) {
	for _, c := range refusals {
		events, _, err := read(t, c.content, c.settings)
		if err == nil || !strings.Contains(err.Error(), "edges"+c.place+" ") || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: got %.40q, %v; want %q at %q", c.name, events, err, c.cause, c.place)
		}
	}
}

func TestACutOffArchiveIsNeverTakenForAWholeOne(t *testing.T) {
	for name, whole := range map[string]string{"gzip": gzipped(chain(300)), "zstd": zstandard(chain(300))} {
		for size := 4; size < len(whole); size += 1 + min(size, len(whole)-size)/12 {
			if _, _, err := read(t, whole[:size], ""); err == nil || !strings.Contains(err.Error(), "cut off") {
				t.Errorf("%s, %d of %d bytes: got %v", name, size, len(whole), err)
			}
		}
	}
}
