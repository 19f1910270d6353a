// Package field names the parts of a record that a decoder wants, and holds what it finds there.
// The JSON scanner and the Avro plans fill the same values, so a feed's rules are written once.
package field

import (
	"encoding/binary"
	"strings"
)

// MaxDepth is how deeply a record may nest.
const MaxDepth = 64

// Kind says which members of a Value are in use.
type Kind uint8

// The kinds of value.
const (
	Missing Kind = iota
	Null
	Int     // Int
	Text    // Bytes, in valid UTF-8
	Number  // Bytes: the text of a JSON number that is not a short integer
	Bool    // Bytes: "true" or "false"
	Double  // Int: the bits
	Float   // Int: the bits of the same value as a double
	Decimal // Bytes: big-endian two's complement; Int: the scale
	Binary  // Bytes
	UUID    // Bytes: all 16
	Object  // Bytes: its text, for JSON
	Array
)

func (k Kind) String() string {
	return [...]string{
		"missing", "null", "an integer", "a string", "a number", "a boolean", "a floating-point number",
		"a floating-point number", "a decimal", "binary", "a UUID", "an object", "an array",
	}[k]
}

// Value is what a record holds at one path. Bytes is valid until the next record is read.
type Value struct {
	Kind  Kind
	Int   int64
	Bytes []byte
}

// Present reports whether the value is neither missing nor null.
func (v *Value) Present() bool { return v.Kind > Null }

// Is reports whether the value is this string or boolean.
func (v *Value) Is(word string) bool {
	return (v.Kind == Text || v.Kind == Bool) && string(v.Bytes) == word
}

// Node is one name in a tree of wanted paths. Readers store what they find there in Value.
type Node struct {
	Name     string
	Value    *Value
	Children []*Node
	// A short, plain name, its closing quote and a colon fit one word, which JSON matches at once.
	word, mask uint64
}

func newNode(name string, value *Value) *Node {
	node := &Node{Name: name, Value: value, word: 1}
	unusual := func(c rune) bool { return c < ' ' || c > '~' || c == '"' || c == '\\' }
	if len(name) <= 6 && !strings.ContainsFunc(name, unusual) {
		node.word, node.mask = Word([]byte(name+`":`), 0), 1<<(8*(len(name)+2))-1
	}
	return node
}

// ChildAt returns the child whose name, closing quote and colon open a word of JSON, or nil.
func (n *Node) ChildAt(word uint64) *Node {
	for _, child := range n.Children {
		if word&child.mask == child.word {
			return child
		}
	}
	return nil
}

// Word returns the eight bytes at i, first byte lowest, with zeros for those past the end.
func Word(data []byte, i int) uint64 {
	if last := len(data) - 8; last >= 0 {
		from := min(i, last)
		return binary.LittleEndian.Uint64(data[from:]) >> (8 * uint(i-from))
	}
	var word uint64
	for end := len(data); end > i; end-- {
		word = word<<8 | uint64(data[end-1])
	}
	return word
}

// Child returns the child of this name, or nil.
func (n *Node) Child(name []byte) *Node {
	for _, child := range n.Children {
		if child.Name == string(name) {
			return child
		}
	}
	return nil
}

// Selection is a tree of wanted paths. The zero value wants nothing.
type Selection struct {
	Root   Node
	values []*Value
}

// Want adds a path, given name by name, and returns the place where its value will appear.
func (s *Selection) Want(names ...string) *Value { return s.reach(names).Value }

// WantDotted adds a dotted path below a prefix. A field whose own name has the dots matches too.
func (s *Selection) WantDotted(prefix []string, path string) *Value {
	parent := s.reach(prefix)
	value := s.Want(append(prefix[:len(prefix):len(prefix)], strings.Split(path, ".")...)...)
	if parent.Child([]byte(path)) == nil {
		parent.Children = append(parent.Children, newNode(path, value))
	}
	return value
}

func (s *Selection) reach(names []string) *Node {
	node := &s.Root
	for _, name := range names {
		child := node.Child([]byte(name))
		if child == nil {
			child = newNode(name, new(Value))
			node.Children = append(node.Children, child)
			s.values = append(s.values, child.Value)
		}
		node = child
	}
	return node
}

// Clear marks every value as missing.
func (s *Selection) Clear() {
	for _, value := range s.values {
		value.Kind = Missing
	}
}
