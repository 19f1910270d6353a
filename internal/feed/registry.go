package feed

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net/http"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	requestTimeout = 10 * time.Second
	longestPause   = 5 * time.Second
	maxReferences  = 1000
)

var errUnknownID = errors.New("the registry has no schema with this id")

// registry remembers the schemas that it found, but never that an id was unknown: that id may be the
// next one registered, and its records would be rejected.
type registry struct {
	url    string
	client *sr.Client
	found  sync.Map // id to schemas.WriterSchema
}

func newRegistry(cfg config.Registry) (*registry, error) {
	options := []sr.ClientOpt{sr.URLs(cfg.URL), sr.UserAgent("edgewalk"), sr.HTTPClient(&http.Client{Timeout: requestTimeout})}
	if cfg.TLS.On() {
		security, err := tlsConfig(cfg.TLS)
		if err != nil {
			return nil, err
		}
		options = append(options, sr.DialTLSConfig(security))
	}
	if cfg.Username != "" {
		options = append(options, sr.BasicAuth(cfg.Username, cfg.Password.Reveal()))
	} else if cfg.Token != "" {
		options = append(options, sr.BearerToken(cfg.Token.Reveal()))
	}
	client, err := sr.NewClient(options...)
	if err != nil {
		return nil, fmt.Errorf("registry.url: %w", err)
	}
	return &registry{url: cfg.URL, client: client}, nil
}

// SchemaByID blames the record only if the registry says, in its own protocol, that the id is unknown.
// A bare 404 may come from a proxy or a wrong URL.
func (r *registry) SchemaByID(ctx context.Context, id int) (schemas.WriterSchema, error) {
	if schema, ok := r.found.Load(id); ok {
		return schema.(schemas.WriterSchema), nil
	}
	if id < 0 || id > math.MaxInt32 {
		return schemas.WriterSchema{}, errUnknownID
	}
	stored, err := r.client.SchemaByID(ctx, id)
	if response := responseOf(err); response != nil && response.ErrorCode == sr.ErrSchemaNotFound.Code {
		return schemas.WriterSchema{}, errUnknownID
	}
	if err == nil && stored.Schema == "" {
		err = errors.New("its answer holds no schema")
	}
	schema := schemas.WriterSchema{Type: stored.Type.String(), Text: stored.Schema}
	if err == nil && stored.Type == sr.TypeAvro {
		err = r.addReferences(ctx, &schema, stored.References, map[sr.SubjectVersion]bool{})
	}
	if err != nil {
		return schemas.WriterSchema{}, r.unavailable(err)
	}
	r.found.Store(id, schema)
	return schema, nil
}

func (r *registry) addReferences(
	ctx context.Context, schema *schemas.WriterSchema, references []sr.SchemaReference, seen map[sr.SubjectVersion]bool,
) error {
	for _, reference := range references {
		version := sr.SubjectVersion{Subject: reference.Subject, Version: reference.Version}
		if seen[version] {
			continue
		}
		if seen[version] = true; len(seen) > maxReferences {
			return fmt.Errorf("a schema has more than %d references", maxReferences)
		}
		// Old records outlive the soft deletion of their schemas.
		stored, err := r.client.SchemaByVersion(sr.WithParams(ctx, sr.ShowDeleted), version.Subject, version.Version)
		if err != nil {
			return err
		}
		if err := r.addReferences(ctx, schema, stored.References, seen); err != nil {
			return err
		}
		schema.References = append(schema.References, stored.Schema.Schema)
	}
	return nil
}

// register waits for a registry that is down, but not for one that says no.
func (r *registry) register(ctx context.Context, subject, schema string) (int, error) {
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, longestPause) {
		id, err := r.client.RegisterSchema(ctx, subject, sr.Schema{Schema: schema}, -1, -1)
		if err == nil && id <= 0 {
			return 0, fmt.Errorf("%s answered without an id; is it a schema registry?", r.url)
		}
		if err == nil {
			return id, nil
		}
		if response := responseOf(err); response != nil && isFinal(response.StatusCode) {
			// An operator may have registered the schema for a user who can only read.
			if known, err := r.client.LookupSchema(ctx, subject, sr.Schema{Schema: schema}); err == nil && known.ID > 0 {
				return known.ID, nil
			}
			return 0, fmt.Errorf("the schema registry at %s refused: %s", r.url, explain(err))
		}
		err = r.unavailable(err)
		slog.Warn("waiting for the schema registry", "error", err)
		select {
		case <-ctx.Done():
			return 0, fmt.Errorf("%w (%w)", err, ctx.Err())
		case <-time.After(pause):
		}
	}
}

func isFinal(status int) bool {
	return status < 500 && status != http.StatusRequestTimeout && status != http.StatusTooManyRequests
}

func (r *registry) unavailable(err error) error {
	return fmt.Errorf("%w at %s: %s", schemas.ErrUnavailable, r.url, explain(err))
}

func responseOf(err error) *sr.ResponseError {
	response, _ := errors.AsType[*sr.ResponseError](err)
	return response
}

// explain leaves out the body of a refused login or of a proxy's page, which may repeat credentials.
func explain(err error) string {
	response := responseOf(err)
	if response == nil {
		return err.Error()
	}
	status := fmt.Sprintf("%d %s", response.StatusCode, http.StatusText(response.StatusCode))
	switch {
	case response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden:
		return status + "; check registry.username and registry.password, or registry.token"
	case response.ErrorCode == 0:
		return status + "; check registry.url"
	}
	return fmt.Sprintf("%s: %.300s", status, response.Message)
}
