package config

import (
	"errors"
	"net/url"
	"slices"
	"strings"
)

// Registry holds the registry.* settings. The URL's scheme decides whether TLS is used.
type Registry struct {
	URL      string
	Username string
	Password Secret
	Token    Secret
	TLS      TLS
}

func (r *Registry) settings() []setting {
	return slices.Concat(
		[]setting{
			webAddress("registry.url", &r.URL, "A Confluent-compatible schema registry. With one, Avro output is registered there and framed for it."),
			text("registry.username", &r.Username, "", "The user, for basic authentication."),
		},
		secret("registry.password", &r.Password, "That user's password."),
		secret("registry.token", &r.Token, "A bearer token, in place of a user."),
		r.TLS.settings("registry.tls."),
	)
}

// webAddress never repeats its value in an error, and refuses credentials, which logs would show.
func webAddress(name string, field *string, help string) setting {
	s := text(name, field, "", help).checked(func() error {
		address, err := url.Parse(*field)
		switch {
		case *field == "":
		case err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https":
			return errors.New("it takes a URL that starts with http:// or https://")
		case address.User != nil:
			return errors.New("the URL holds credentials, which logs would show: give them in their own settings")
		}
		return nil
	})
	s.kind, s.accepts = "url", "an http or https URL"
	return s
}

func (c *Config) checkRegistry() error {
	r := c.Registry
	password, token := c.hasSecret("registry.password", r.Password), c.hasSecret("registry.token", r.Token)
	switch {
	case r.URL == "" && (r.Username != "" || password || token):
		return errors.New("the registry has credentials, but registry.url is not set")
	case token && r.Username != "":
		return errors.New("registry.token and registry.username are both set: keep one")
	case password && r.Username == "":
		return errors.New("registry.password needs registry.username")
	case r.TLS.On() && !strings.HasPrefix(strings.ToLower(r.URL), "https://"):
		return errors.New("registry.tls settings need a registry.url that starts with https://")
	}
	return checkKeyPair("registry.tls.", r.TLS.CertFile, r.TLS.KeyFile)
}
