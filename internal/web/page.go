package web

import (
	"embed"
	"io/fs"
	"net/http"
	"path"
)

//go:embed page
var pageFiles embed.FS

// contentPolicy allows the page its own files and nothing else. With Trusted Types and no policy,
// the browser refuses every way of turning a string into markup, so an id can only ever be text.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// contentTypes does not trust the system's table, where a wrong entry would stop every script.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// addPage serves the page's files, which hold no data. A browser cannot send a bearer token by
// itself, so without one it gets the page as the body of a 401, and the page asks for the token.
func (s *Server) addPage(mux *http.ServeMux) {
	names, _ := fs.Glob(pageFiles, "page/*") // the pattern is valid
	for _, name := range names {
		content, _ := pageFiles.ReadFile(name)
		pattern, isIndex := "/"+name, name == "page/index.html"
		if isIndex {
			pattern = "/{$}"
		}
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			header := w.Header()
			header.Set("Content-Type", contentTypes[path.Ext(name)])
			header.Set("Content-Security-Policy", contentPolicy)
			header.Set("Referrer-Policy", "no-referrer")
			header.Set("Cache-Control", "no-cache")
			if isIndex && !s.guard.admits(r) {
				challenge(w)
				w.WriteHeader(http.StatusUnauthorized)
			}
			_, _ = w.Write(content) // an error means that the client has gone
		})
	}
}
