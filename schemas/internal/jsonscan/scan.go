// Package jsonscan reads chosen fields straight from JSON text, without allocating.
//
// It checks the whole of RFC 8259's grammar and of UTF-8. Beyond that it refuses nesting deeper than
// field.MaxDepth, a wanted field that appears twice, and half a surrogate pair in a name or a wanted string.
package jsonscan

import (
	"fmt"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// failed is the position that the scanning functions return once they have set Scanner.err.
const failed = -1

// Scanner holds the memory that one text after another reuses. The zero value is ready.
type Scanner struct {
	// unescaped holds the strings that cannot point into the text.
	unescaped []byte
	members   *[]Member
	err       error
}

// Member is one field of an object.
type Member struct {
	Name  []byte
	Value field.Value
}

// Scan reads one JSON value into top and, if it is an object, its wanted fields into the selection.
func (s *Scanner) Scan(text []byte, wanted *field.Selection, top *field.Value) error {
	wanted.Clear()
	return s.whole(text, &wanted.Root, top)
}

// Members reads one JSON value into top and, if it is an object, replaces members with its fields.
func (s *Scanner) Members(text []byte, members *[]Member, top *field.Value) error {
	*members, s.members = (*members)[:0], members
	err := s.whole(text, nil, top)
	s.members = nil
	return err
}

func (s *Scanner) whole(text []byte, node *field.Node, top *field.Value) error {
	s.unescaped = s.unescaped[:0]
	i := s.value(text, skipSpace(text, 0), node, top, 0)
	if i != failed {
		if i = skipSpace(text, i); i == len(text) {
			return nil
		}
		s.expected(text, i, "the end of the record")
	}
	return s.err
}

// value reads the value at i and returns the position after it. Both node and out may be nil.
func (s *Scanner) value(text []byte, i int, node *field.Node, out *field.Value, depth int) int {
	if i >= len(text) {
		return s.expected(text, i, "a value")
	}
	var end int
	var kind field.Kind
	switch text[i] {
	case '"':
		return s.text(text, i, out)
	case '{':
		end, kind = s.object(text, i, node, depth+1), field.Object
	case '[':
		end, kind = s.array(text, i, depth+1), field.Array
	case 't':
		end, kind = s.literal(text, i, "true"), field.Bool
	case 'f':
		end, kind = s.literal(text, i, "false"), field.Bool
	case 'n':
		end, kind = s.literal(text, i, "null"), field.Null
	default:
		return s.number(text, i, out)
	}
	if out != nil && end != failed {
		out.Kind, out.Bytes = kind, text[i:end]
	}
	return end
}

func (s *Scanner) object(text []byte, i int, node *field.Node, depth int) int {
	if depth > field.MaxDepth {
		return s.tooDeep(i)
	}
	if i = skipSpace(text, i+1); at(text, i) == '}' {
		return i + 1
	}
	for {
		if at(text, i) != '"' {
			return s.expected(text, i, "a field's name")
		}
		var child *field.Node
		var out *field.Value
		if node != nil {
			child = node.ChildAt(field.Word(text, i+1))
		}
		if child != nil {
			out, i = child.Value, i+len(child.Name)+len(`"":`)
		} else if child, out, i = s.name(text, i, node, depth); i == failed {
			return failed
		}
		if out != nil && out.Kind != field.Missing {
			s.err = fmt.Errorf("field %q appears twice", child.Name)
			return failed
		}
		switch i = skipSpace(text, i); {
		case at(text, i) == '"':
			i = s.text(text, i, out)
		case at(text, i)-'0' <= 9:
			i = s.number(text, i, out)
		default:
			i = s.value(text, i, child, out, depth)
		}
		if i == failed {
			return failed
		}
		switch i = skipSpace(text, i); at(text, i) {
		case ',':
			i = skipSpace(text, i+1)
		case '}':
			return i + 1
		default:
			return s.expected(text, i, "a comma or }")
		}
	}
}

// name reads a field's name and colon, and says where its value and the fields within it belong.
func (s *Scanner) name(text []byte, i int, node *field.Node, depth int) (child *field.Node, out *field.Value, next int) {
	var name []byte
	if end := skipPlain(text, i+1); at(text, end) == '"' {
		name, i = text[i+1:end], end+1
	} else if name, i = s.unusualText(text, i+1, true); i == failed {
		return nil, nil, failed
	}
	if i = skipSpace(text, i); at(text, i) != ':' {
		return nil, nil, s.expected(text, i, "a colon")
	}
	if node != nil {
		if child = node.Child(name); child != nil {
			out = child.Value
		}
	} else if depth == 1 && s.members != nil {
		*s.members = append(*s.members, Member{Name: name})
		out = &(*s.members)[len(*s.members)-1].Value
	}
	return child, out, i + 1
}

func (s *Scanner) array(text []byte, i, depth int) int {
	if depth > field.MaxDepth {
		return s.tooDeep(i)
	}
	if i = skipSpace(text, i+1); at(text, i) == ']' {
		return i + 1
	}
	for {
		if i = s.value(text, i, nil, nil, depth); i == failed {
			return failed
		}
		switch i = skipSpace(text, i); at(text, i) {
		case ',':
			i = skipSpace(text, i+1)
		case ']':
			return i + 1
		default:
			return s.expected(text, i, "a comma or ]")
		}
	}
}

func (s *Scanner) literal(text []byte, i int, word string) int {
	if end := i + len(word); end <= len(text) && string(text[i:end]) == word {
		return end
	}
	return s.expected(text, i, "a value")
}

func (s *Scanner) expected(text []byte, i int, what string) int {
	if i >= len(text) {
		s.err = fmt.Errorf("invalid JSON: it ends at byte %d, where %s should follow", i, what)
	} else {
		s.err = fmt.Errorf("invalid JSON: %q at byte %d, where %s should be", string(text[i:i+1]), i, what)
	}
	return failed
}

func (s *Scanner) tooDeep(i int) int {
	s.err = fmt.Errorf("JSON nests deeper than the limit of %d at byte %d", field.MaxDepth, i)
	return failed
}

// at returns 0 past the end, which no rule of the grammar accepts.
func at(text []byte, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return 0
}

func skipSpace(text []byte, i int) int {
	const spaces = uint64(1<<' ' | 1<<'\t' | 1<<'\n' | 1<<'\r')
	for uint(i) < uint(len(text)) && text[i] <= ' ' && spaces>>text[i]&1 != 0 {
		i++
	}
	return i
}
