package web

import (
	"encoding/json"
	"fmt"
	"net/http"
)

// problem is a request that is not answered: a code for programs and a cause for people.
type problem struct {
	status int
	Code   string `json:"code"`
	Cause  string `json:"error"`
	// Epoch is set when the refusal holds for one epoch, and may not for the next.
	Epoch *int64 `json:"epoch,omitempty"`
}

func problemf(status int, code, format string, args ...any) *problem {
	return &problem{status: status, Code: code, Cause: fmt.Sprintf(format, args...)}
}

func (p *problem) at(v *view) *problem {
	p.Epoch = &v.Epoch.Epoch
	return p
}

func (p *problem) write(w http.ResponseWriter) {
	switch p.status {
	case http.StatusUnauthorized:
		challenge(w)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	}
	body, _ := json.Marshal(p) // strings and integers always marshal
	writeJSON(w, p.status, append(body, '\n'))
}

func challenge(w http.ResponseWriter) { w.Header().Set("WWW-Authenticate", `Bearer realm="edgewalk"`) }
