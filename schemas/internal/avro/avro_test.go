package avro

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/linkedin/goavro/v2"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// generator makes random schemas, and values of them both for goavro and as a plan should see them.
type generator struct {
	*rand.Rand
	names int
}

// A shape is a schema, its name in a union, and a maker of values. A maker notes what lies at each path.
type shape struct {
	schema, name string
	make         func(path string, seen map[string]string) any
}

func leaf(schema, name string, value func() any) shape {
	return shape{schema, name, func(path string, seen map[string]string) any {
		native := value()
		seen[path] = fmt.Sprint(native)
		return native
	}}
}

func (g *generator) shape(depth int, inUnion bool) shape {
	g.names++
	name := fmt.Sprintf("n.T%d", g.names)
	primitive := func(name string, value func() any) shape { return leaf(`"`+name+`"`, name, value) }
	switch choice := g.IntN(10 + 6*min(depth, 1)); {
	case choice == 0:
		return primitive("null", func() any { return nil })
	case choice == 1:
		return primitive("boolean", func() any { return g.IntN(2) == 0 })
	case choice == 2:
		return primitive("int", func() any { return int32(g.Uint32()) >> g.IntN(32) })
	case choice == 3, choice == 4:
		return primitive("long", func() any { return int64(g.Uint64()) >> g.IntN(64) })
	case choice == 5:
		return primitive("float", func() any { return g.Float32() })
	case choice == 6:
		return primitive("double", func() any { return g.NormFloat64() })
	case choice == 7:
		return primitive("string", func() any { return strings.Repeat("é", g.IntN(80)) })
	case choice == 8:
		return leaf(`{"type":"enum","name":"`+name+`","symbols":["A","B"]}`, name, func() any { return "AB"[g.IntN(2):][:1] })
	case choice == 9:
		return leaf(`{"type":"fixed","name":"`+name+`","size":2}`, name, func() any { return []byte{1, byte(g.Uint32())} })
	case choice == 10:
		item := g.shape(depth-1, false)
		return shape{`{"type":"array","items":` + item.schema + `}`, "array", func(path string, seen map[string]string) any {
			items := make([]any, g.IntN(3))
			for i := range items {
				items[i] = item.make("", map[string]string{})
			}
			seen[path] = "an array"
			return items
		}}
	case choice == 11:
		item := g.shape(depth-1, false)
		return shape{`{"type":"map","values":` + item.schema + `}`, "map", members(item, item, item)}
	case choice <= 13 && !inUnion:
		branch := g.shape(depth-1, true)
		if branch.name == "null" {
			return branch
		}
		return shape{`["null",` + branch.schema + `]`, "", func(path string, seen map[string]string) any {
			if g.IntN(3) == 0 {
				seen[path] = "<nil>"
				return nil
			}
			return goavro.Union(branch.name, branch.make(path, seen))
		}}
	}
	a, b, c := g.shape(depth-1, false), g.shape(depth-1, false), g.shape(depth-1, false)
	const record = `{"type":"record","name":%q,"doc":"","fields":[{"name":"a","type":%s},{"name":"b","type":%s},{"name":"c","type":%s}]}`
	return shape{fmt.Sprintf(record, name, a.schema, b.schema, c.schema), name, members(a, b, c)}
}

func members(a, b, c shape) func(string, map[string]string) any {
	return func(path string, seen map[string]string) any {
		seen[path] = "an object"
		return map[string]any{"a": a.make(path+"a", seen), "b": b.make(path+"b", seen), "c": c.make(path+"c", seen)}
	}
}

func spell(v *field.Value) string {
	switch v.Kind {
	case field.Missing:
		return ""
	case field.Null:
		return "<nil>"
	case field.Int:
		return fmt.Sprint(v.Int)
	case field.Text, field.Bool:
		return string(v.Bytes)
	case field.Binary:
		return fmt.Sprintf("%v", v.Bytes)
	case field.Double:
		return fmt.Sprint(math.Float64frombits(uint64(v.Int)))
	case field.Float:
		return fmt.Sprint(float32(math.Float64frombits(uint64(v.Int))))
	}
	return v.Kind.String()
}

func compilePaths(t testing.TB, schema string, paths ...string) (*Plan, map[string]*field.Value) {
	t.Helper()
	parsed, err := Parse(schema)
	if err != nil {
		t.Fatalf("%s: %v", schema, err)
	}
	wanted, values := new(field.Selection), map[string]*field.Value{"": {}}
	for _, path := range paths {
		values[path] = wanted.Want(strings.Split(path, "")...)
	}
	return Compile(parsed, wanted, values[""]), values
}

func TestPlansAgreeWithGoavro(t *testing.T) {
	g := generator{Rand: rand.New(rand.NewPCG(1, 2))}
	for range 3000 {
		s := g.shape(3, false)
		codec, err := goavro.NewCodec(s.schema)
		if err != nil {
			t.Fatal(err)
		}
		plan, values := compilePaths(t, s.schema, "a", "c", "ab", "cc", "bca")
		if got := plan.Schema().Fingerprint(); got != codec.Rabin {
			t.Fatalf("%s: fingerprint %x, want %x", s.schema, got, codec.Rabin)
		}
		for range 4 {
			seen := map[string]string{}
			data, err := codec.BinaryFromNative([]byte("hdr"), s.make("", seen))
			if err == nil {
				err = plan.Read(data, 3)
			}
			if err != nil {
				t.Fatalf("%s: %x: %v", s.schema, data, err)
			}
			for path, value := range values {
				if got := spell(value); got != seen[path] {
					t.Fatalf("%s: %x: at %q got %q, want %q", s.schema, data, path, got, seen[path])
				}
			}
			if plan.Read(append(data, 0), 3) == nil || len(data) > 3 && plan.Read(data[:3+g.IntN(len(data)-3)], 3) == nil {
				t.Fatalf("%s: %x was taken with a byte more, or cut short", s.schema, data)
			}
		}
	}
}

func TestFingerprintIgnoresLogicalTypes(t *testing.T) {
	plan, _ := compilePaths(t, `{"type":"int","logicalType":"date"}`)
	if got := plan.Schema().Fingerprint(); got != 0x7275d51a3f395c8f { // that of "int"
		t.Errorf("got %x", got)
	}
}

const linkedList = `{"type":"record","name":"L","fields":[{"name":"a","type":["null","L"]}]}`

func TestRecordsCannotClaimWork(t *testing.T) {
	doubling := `{"type":"record","name":"E0","fields":[]}`
	for i := 1; i < 60; i++ {
		doubling = fmt.Sprintf(`{"type":"record","name":"E%d","fields":[{"name":"a","type":%s},{"name":"b","type":"E%d"}]}`, i, doubling, i-1)
	}
	huge := AppendLong(nil, math.MaxInt64)
	for _, c := range []struct {
		schema string
		data   []byte
		want   string
	}{
		{`{"type":"array","items":"null"}`, huge, "out of range"},
		{`{"type":"array","items":"long"}`, append(AppendLong(nil, math.MinInt64), 0), "out of range"},
		{`{"type":"map","values":"null"}`, huge, "out of range"},
		{`"string"`, huge, "ends before"},
		{`"bytes"`, []byte{1}, "out of range"},
		{`"long"`, bytes.Repeat([]byte{0xff}, 11), "out of range"},
		{`["null","int"]`, []byte{4}, "no such choice"},
		{`"boolean"`, []byte{2}, "no such choice"},
		{linkedList, bytes.Repeat([]byte{2}, 1e6), "deeper"},
		{`{"type":"record","name":"R","fields":[{"name":"a","type":"R"}]}`, nil, "deeper"},
		{doubling, nil, "<nil>"},
		{`{"type":"array","items":"int"}`, []byte{3, 4, 2, 2, 0}, "<nil>"}, // a block with its size
	} {
		plan, _ := compilePaths(t, c.schema, "aa")
		if got := fmt.Sprint(plan.Read(c.data, 0)); !strings.Contains(got, c.want) {
			t.Errorf("%.80s: got %s, want %s", c.schema, got, c.want)
		}
	}
}

func FuzzPlan(f *testing.F) {
	g := generator{Rand: rand.New(rand.NewPCG(3, 4))}
	for range 30 {
		f.Add(g.shape(2, false).schema, []byte{2, 2, 'a', 0, 0})
	}
	f.Add(linkedList, []byte{2, 2, 0})
	f.Fuzz(func(t *testing.T, schema string, data []byte) {
		parsed, err := Parse(schema)
		if err != nil {
			return
		}
		parsed.Fingerprint()
		plan, _ := compilePaths(t, schema, "a", "ca")
		if err := parsed.Check(data); plan.Read(data, 0) == nil && err != nil && !strings.Contains(err.Error(), "deeper") {
			t.Fatalf("the plan took %x, but: %v", data, err)
		}
	})
}
