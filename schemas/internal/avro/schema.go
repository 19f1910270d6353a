// Package avro compiles a writer's schema into a plan that reads chosen fields straight from the
// bytes. Whatever a record claims, reading it takes no memory and time in proportion to its size.
package avro

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

type kind uint8

const (
	nullKind kind = iota
	booleanKind
	intKind
	longKind
	floatKind
	doubleKind
	bytesKind
	stringKind
	recordKind
	enumKind
	arrayKind
	mapKind
	fixedKind
	unionKind
)

var kindNames = []string{
	"null", "boolean", "int", "long", "float", "double", "bytes", "string", "record", "enum", "array", "map", "fixed",
}

// Type is a parsed schema.
type Type struct {
	// Name is the full name of a record, enum or fixed.
	Name string

	kind    kind
	parts   []*Type // a record's fields, a union's branches, or the item of an array or map
	fields  []string
	symbols [][]byte
	size    int
	logical string
	scale   int64
	empty   bool // its values take no bytes
}

// Parse reads a schema. References define the named types that it uses, each after those it needs.
func Parse(schema string, references ...string) (*Type, error) {
	named := names{}
	var parsed *Type
	for _, text := range slices.Concat(references, []string{schema}) {
		var tree any
		err := json.Unmarshal([]byte(text), &tree)
		if err == nil {
			parsed, err = named.parse(tree, "")
		}
		if err != nil {
			return nil, fmt.Errorf("invalid Avro schema: %w", err)
		}
	}
	return parsed, nil
}

// RecordFields names the fields of a record, or of the records in a union.
func (t *Type) RecordFields() []string {
	fields := slices.Clone(t.fields)
	if t.kind == unionKind {
		for _, branch := range t.parts {
			fields = append(fields, branch.fields...)
		}
	}
	return fields
}

type names map[string]*Type

func (n names) parse(tree any, namespace string) (*Type, error) {
	switch tree := tree.(type) {
	case string:
		if k := slices.Index(kindNames[:recordKind], tree); k >= 0 {
			return &Type{kind: kind(k), empty: kind(k) == nullKind}, nil
		}
		for _, name := range []string{fullName(tree, namespace), tree} {
			if known := n[name]; known != nil {
				return known, nil
			}
		}
		return nil, fmt.Errorf("unknown type %q", tree)
	case []any:
		union := &Type{kind: unionKind}
		for _, branch := range tree {
			if err := n.addPart(union, branch, namespace); err != nil {
				return nil, err
			}
			if union.parts[len(union.parts)-1].kind == unionKind {
				return nil, errors.New("a union holds a union")
			}
		}
		return union, nil
	case map[string]any:
		return n.parseObject(tree, namespace)
	}
	return nil, errors.New("a type is missing")
}

func (n names) addPart(whole *Type, tree any, namespace string) error {
	part, err := n.parse(tree, namespace)
	whole.parts = append(whole.parts, part)
	return err
}

func (n names) parseObject(tree map[string]any, namespace string) (*Type, error) {
	word, _ := tree["type"].(string)
	k := slices.Index(kindNames, word)
	if k < 0 {
		return n.parse(tree["type"], namespace)
	}
	t := &Type{kind: kind(k), empty: kind(k) == nullKind}
	t.logical, _ = tree["logicalType"].(string)
	if scale, ok := tree["scale"].(float64); ok {
		t.scale = int64(max(math.MinInt32, min(scale, math.MaxInt32)))
	}
	switch t.kind {
	case arrayKind:
		return t, n.addPart(t, tree["items"], namespace)
	case mapKind:
		return t, n.addPart(t, tree["values"], namespace)
	case recordKind, enumKind, fixedKind:
		return t, n.define(t, tree, namespace)
	}
	return t, nil
}

func (n names) define(t *Type, tree map[string]any, namespace string) error {
	name, _ := tree["name"].(string)
	if name == "" {
		return fmt.Errorf("a %s has no name", kindNames[t.kind])
	}
	if own, ok := tree["namespace"].(string); ok {
		namespace = own
	}
	t.Name = fullName(name, namespace)
	n[t.Name] = t
	switch t.kind {
	case fixedKind:
		size, ok := tree["size"].(float64)
		if !ok || size < 0 || size > math.MaxInt32 || size != math.Trunc(size) {
			return fmt.Errorf("fixed %s has no valid size", t.Name)
		}
		t.size, t.empty = int(size), size == 0
	case enumKind:
		symbols, _ := tree["symbols"].([]any)
		for _, symbol := range symbols {
			word, ok := symbol.(string)
			if !ok {
				return fmt.Errorf("enum %s has a symbol that is no string", t.Name)
			}
			t.symbols = append(t.symbols, []byte(word))
		}
	default:
		return n.defineFields(t, tree)
	}
	return nil
}

func (n names) defineFields(t *Type, tree map[string]any) error {
	fields, ok := tree["fields"].([]any)
	if !ok {
		return fmt.Errorf("record %s has no list of fields", t.Name)
	}
	namespace := t.Name[:max(0, strings.LastIndexByte(t.Name, '.'))]
	for _, entry := range fields {
		entry, _ := entry.(map[string]any)
		name, _ := entry["name"].(string)
		if name == "" || slices.Contains(t.fields, name) {
			return fmt.Errorf("record %s has a field without a name of its own", t.Name)
		}
		t.fields = append(t.fields, name)
		if err := n.addPart(t, entry["type"], namespace); err != nil {
			return fmt.Errorf("field %s: %w", name, err)
		}
	}
	t.empty = !slices.ContainsFunc(t.parts, func(part *Type) bool { return !part.empty })
	return nil
}

func fullName(name, namespace string) string {
	if namespace == "" || strings.Contains(name, ".") {
		return name
	}
	return namespace + "." + name
}
