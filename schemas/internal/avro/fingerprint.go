package avro

import "fmt"

// Fingerprint returns the CRC-64-AVRO of the schema's Parsing Canonical Form, by which the
// single-object encoding names it. goavro's own is wrong for a schema with logical types.
func (t *Type) Fingerprint() uint64 {
	const polynomial = 0xc15d213aa4d7a795
	sum := uint64(polynomial)
	for _, c := range t.appendCanonical(nil, map[string]bool{}) {
		sum ^= uint64(c)
		for range 8 {
			sum = sum>>1 ^ polynomial&-(sum&1)
		}
	}
	return sum
}

func (t *Type) appendCanonical(form []byte, defined map[string]bool) []byte {
	if t.Name != "" {
		if defined[t.Name] {
			return fmt.Appendf(form, `"%s"`, t.Name)
		}
		defined[t.Name] = true
		form = fmt.Appendf(form, `{"name":"%s","type":"%s",`, t.Name, kindNames[t.kind])
	}
	comma := func(i int) string { return ","[:min(i, 1)] }
	switch t.kind {
	case recordKind:
		form = append(form, `"fields":[`...)
		for i, part := range t.parts {
			form = fmt.Appendf(form, `%s{"name":"%s","type":`, comma(i), t.fields[i])
			form = append(part.appendCanonical(form, defined), '}')
		}
		return append(form, "]}"...)
	case enumKind:
		form = append(form, `"symbols":[`...)
		for i, symbol := range t.symbols {
			form = fmt.Appendf(form, `%s"%s"`, comma(i), symbol)
		}
		return append(form, "]}"...)
	case fixedKind:
		return fmt.Appendf(form, `"size":%d}`, t.size)
	case arrayKind:
		return append(t.parts[0].appendCanonical(append(form, `{"type":"array","items":`...), defined), '}')
	case mapKind:
		return append(t.parts[0].appendCanonical(append(form, `{"type":"map","values":`...), defined), '}')
	case unionKind:
		form = append(form, '[')
		for i, part := range t.parts {
			form = part.appendCanonical(append(form, comma(i)...), defined)
		}
		return append(form, ']')
	}
	return fmt.Appendf(form, `"%s"`, kindNames[t.kind])
}
