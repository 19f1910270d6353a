package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/edgewalk/edgewalk/config"
)

// guard decides which requests are served.
type guard struct {
	// tokenHash is nil when no token is needed. Hashes compare in a time that hides even the length.
	tokenHash []byte
	// hosts are the names, beside loopback addresses, that a request may be for; nil allows any.
	hosts []string
}

func newGuard(cfg config.HTTP, loopback bool) (g guard, err error) {
	switch token := cfg.Token.Reveal(); {
	case token != "":
		hash := sha256.Sum256([]byte(token))
		g.tokenHash = hash[:]
	case !loopback && !cfg.NoAuth:
		return g, fmt.Errorf("http.listen %q can be reached from other machines: set http.token or http.token-file, "+
			"or http.no-auth to serve the page and API to anyone", cfg.Listen)
	}
	if loopback {
		// A web site can point its own name at 127.0.0.1, but it cannot make the browser hide that name.
		g.hosts = append([]string{"localhost", hostname(cfg.Listen)}, cfg.Hosts...)
	}
	return g, nil
}

func hostname(hostPort string) string { return (&url.URL{Host: hostPort}).Hostname() }

func (g guard) knowsHost(hostPort string) bool {
	host := hostname(hostPort)
	return g.hosts == nil || net.ParseIP(host).IsLoopback() ||
		slices.ContainsFunc(g.hosts, func(known string) bool { return strings.EqualFold(known, host) })
}

// screen turns away what no route serves.
func (g guard) screen(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		switch {
		case !g.knowsHost(r.Host):
			problemf(http.StatusForbidden, "bad_host", "the Host %.100q is not loopback; to allow it, add it to http.hosts", r.Host).write(w)
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			w.Header().Set("Allow", "GET, HEAD")
			problemf(http.StatusMethodNotAllowed, "bad_method", "only GET and HEAD are served").write(w)
		case r.ContentLength != 0:
			w.Header().Set("Connection", "close")
			problemf(http.StatusRequestEntityTooLarge, "too_large", "a request has no body; put parameters in the query string").write(w)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// admits reports whether the request has the token, or needs none.
func (g guard) admits(r *http.Request) bool {
	if g.tokenHash == nil {
		return true
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	hash := sha256.Sum256([]byte(strings.TrimSpace(token)))
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(hash[:], g.tokenHash) == 1
}

var errUnauthorized = problemf(http.StatusUnauthorized, "unauthorized", "send the header Authorization: Bearer TOKEN, with the value of http.token")

func (g guard) private(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if g.admits(r) {
			next(w, r)
		} else {
			errUnauthorized.write(w)
		}
	}
}
