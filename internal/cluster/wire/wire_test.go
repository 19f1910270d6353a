package wire

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/rows"
)

// version1 has a record of each kind, as docs/cluster.md draws them. Every later release must read them.
var version1 = []struct{ hex, says string }{
	{"01 65  00 22 54  05 07616e61  02 07616e61 05626f 8094ebdc03", "e [17>42 1000000000] [17>ana -1000000000] [ana>bo 500000000]"},
	{"01 72 0174  18 22 07616e61 02 d00f  38 00 00 02 13  4c 00", "r t [17>ana 1000000000 op0 1 @1000] [0>0 1000000000 op1 1 @990] [0>0 1000000000 op2 0 @0]"},
	{"01 6e d00f", "n 1000"},
	{"01 6d", "m"},
	{"01 78 c301f4ceee6e5bafde0e 0274 04 06 06776879 08 086a756e6b", "x t 2 3 why 4 junk"},
}

func written() [][]byte {
	var ids schemas.Batch
	ana, bo := ids.Pack([]byte("ana")), ids.Pack([]byte("bo"))
	var edges, table Batch
	edges.AddEdge(17, nil, 42, nil, schemas.Unit)
	edges.AddEdge(17, nil, ana, ids.Text, -schemas.Unit)
	edges.AddEdge(ana, ids.Text, bo, ids.Text, schemas.Unit/2)
	events := rows.Events{
		Ends: []uint64{17, ana, 0, 0, 0, 0}, Weights: []int64{schemas.Unit, 0, 0}, Text: ids.Text,
		Ops: []byte{rows.Set, rows.Remove, rows.Truncate}, Rows: []uint64{1, 1, 0}, Times: []int64{1000, 990, 0},
	}
	for i := range events.Ops {
		table.AddRow("t", &events, i)
	}
	reject := schemas.Reject{Topic: "t", Partition: 2, Offset: 3, Reason: "why", Size: 4, Original: []byte("junk")}
	return [][]byte{edges.Take(), table.Take(), Newest(1000), Mark(), Reject(&reject)}
}

// describe touches all that a worker would.
func describe(d *Record) string {
	words, e := []string{string(d.Kind)}, &d.Events
	name := func(id uint64) []byte { return (&schemas.Batch{Text: e.Text}).AppendID(nil, id) }
	switch d.Kind {
	case KindNewest:
		return fmt.Sprint("n ", d.Newest)
	case KindReject:
		r := d.Reject
		return fmt.Sprintf("x %s %d %d %s %d %s", r.Topic, r.Partition, r.Offset, r.Reason, r.Size, r.Original)
	case KindMark:
		return "m"
	case KindRows:
		words = append(words, d.Table)
	}
	for i, weight := range e.Weights {
		event := fmt.Sprintf("[%s>%s %d", name(e.Ends[2*i]), name(e.Ends[2*i+1]), weight)
		if len(e.Ops) > 0 {
			event += fmt.Sprintf(" op%d %s", e.Ops[i], name(e.Rows[i]))
		}
		if len(e.Times) > 0 {
			event += fmt.Sprint(" @", e.Times[i])
		}
		words = append(words, event+"]")
	}
	return strings.Join(words, " ")
}

func TestVersion1IsWrittenAndRead(t *testing.T) {
	var d Record
	for i, record := range written() {
		if got := hex.EncodeToString(record); got != strings.ReplaceAll(version1[i].hex, " ", "") {
			t.Errorf("wrote %s, not %s", got, version1[i].hex)
		}
		if err := d.Decode(record); err != nil || describe(&d) != version1[i].says {
			t.Errorf("read %q, not %q: %v", describe(&d), version1[i].says, err)
		}
	}
}

func TestIDsKeepTheirShares(t *testing.T) {
	var got []int
	for _, id := range []string{"0", "1", "17", "9223372036854775807", "-1", "007", "ana"} {
		var b schemas.Batch
		got = append(got, Share(b.Pack([]byte(id)), b.Text, 4096))
	}
	if want := []int{0, 1385, 770, 1446, 264, 1488, 2250}; !slices.Equal(got, want) {
		t.Errorf("%v, not %v", got, want)
	}
}

func TestOtherBytesAreRefused(t *testing.T) {
	var d Record
	if err := d.Decode([]byte{Version + 1, 'm'}); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("a later version: %v", err)
	}
	for name, text := range map[string]string{
		"empty": "", "no kind": "01", "another kind": "017a", "cut short": "01650022", "an id beyond the end": "0165000761",
		"no source to repeat": "01650454", "a row among edges": "016508225402", "an unknown operation": "017200e8225402",
		"a row for only one": "01720000225408225402",
	} {
		record, _ := hex.DecodeString(text)
		if err := d.Decode(record); !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// checkDecode checks that whatever is read has whole columns, and means the same when written again.
func checkDecode(t *testing.T, record []byte) {
	var d, again Record
	if d.Decode(record) != nil {
		return
	}
	says, e := describe(&d), &d.Events
	var b Batch
	for i, weight := range e.Weights {
		if d.Kind == KindEdges {
			b.AddEdge(e.Ends[2*i], e.Text, e.Ends[2*i+1], e.Text, weight)
		} else if len(e.Ops) == 0 || e.Ops[i] == rows.Set {
			b.AddRow(d.Table, e, i)
		} else {
			return // A removal is written without its edge.
		}
	}
	if b.Len() == 0 {
		return
	}
	if err := again.Decode(b.Take()); err != nil || describe(&again) != says {
		t.Fatalf("%x: %q became %q: %v", record, says, describe(&again), err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, record := range written() {
		f.Add(record)
	}
	f.Fuzz(checkDecode)
}

func TestRecordsWithBytesChangedAndCutOff(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, record := range written() {
		for range 10_000 {
			changed := slices.Clone(record[:1+random.IntN(len(record))])
			for range random.IntN(4) {
				changed[random.IntN(len(changed))] = byte(random.Uint32())
			}
			checkDecode(t, changed)
		}
	}
}
