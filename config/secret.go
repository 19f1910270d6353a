package config

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// Secret is a password or token. It prints, logs and marshals as a placeholder.
type Secret string

// Reveal returns the secret itself.
func (s Secret) Reveal() string { return string(s) }

// String returns a placeholder, or nothing for an empty secret.
func (s Secret) String() string {
	if s == "" {
		return ""
	}
	return "(hidden)"
}

// Format writes the placeholder under every verb.
func (s Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, s.String()) }

// MarshalText returns the placeholder.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

const secretFileSuffix = "-file"

// secret makes two rows: the value, and its twin that names a file holding it.
func secret(name string, field *Secret, help string) []setting {
	direct := func(g given) error {
		*field = Secret(g.text)
		return nil
	}
	fromFile := func(g given) error {
		if g.text == "" {
			return nil
		}
		content, err := readText(g.text)
		if err != nil {
			return err
		}
		if *field = Secret(strings.TrimRight(string(content), "\r\n")); *field == "" {
			return errors.New(g.text + " is empty")
		}
		return nil
	}
	return []setting{
		{name, "secret", "", "a secret", help + " Other users can see a flag, so prefer the variable or the file.", direct},
		{name + secretFileSuffix, "path", "", "a path", "A file that holds " + name + ".", fromFile},
	}
}
