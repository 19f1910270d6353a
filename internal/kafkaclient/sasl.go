package kafkaclient

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/edgewalk/edgewalk/config"
)

const tokenTimeout = 8 * time.Second

// saslMechanism returns nil if there is no login.
func saslMechanism(cfg config.SASL) sasl.Mechanism {
	switch cfg.Mechanism {
	case "plain":
		return plain.Auth{User: cfg.Username, Pass: string(cfg.Password)}.AsMechanism()
	case "scram-sha-256":
		return scram.Auth{User: cfg.Username, Pass: string(cfg.Password)}.AsSha256Mechanism()
	case "scram-sha-512":
		return scram.Auth{User: cfg.Username, Pass: string(cfg.Password)}.AsSha512Mechanism()
	case "oauthbearer":
		if cfg.TokenURL == "" {
			return bearer{oauth.Auth{Token: string(cfg.Token)}.AsMechanism()}
		}
		return bearer{oauth.Oauth(issuedTokens(cfg))}
	}
	return nil
}

// issuedTokens gets tokens by the client-credentials grant, and reuses each until it expires.
func issuedTokens(cfg config.SASL) func(context.Context) (oauth.Auth, error) {
	grant := clientcredentials.Config{ClientID: cfg.ClientID, ClientSecret: string(cfg.ClientSecret), TokenURL: cfg.TokenURL, Scopes: cfg.Scopes}
	tokens := grant.TokenSource(context.WithValue(context.Background(), oauth2.HTTPClient, &http.Client{Timeout: tokenTimeout}))
	return func(context.Context) (oauth.Auth, error) {
		token, err := tokens.Token()
		if answer, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
			// The answer's body may echo the secret, so only its status is told.
			err = fmt.Errorf("it answered %s", answer.Response.Status)
			switch answer.Response.StatusCode {
			case http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound:
				err = fmt.Errorf("%w: %w", err, kerr.SaslAuthenticationFailed)
			}
		}
		if err != nil {
			return oauth.Auth{}, fmt.Errorf("getting a token from kafka.sasl.token-url: %w", err)
		}
		return oauth.Auth{Token: token.AccessToken}, nil
	}
}

// bearer names a rejected token. A broker reports one as a further challenge, not as an error.
type bearer struct{ sasl.Mechanism }

func (b bearer) Authenticate(ctx context.Context, host string) (sasl.Session, []byte, error) {
	_, greeting, err := b.Mechanism.Authenticate(ctx, host)
	return b, greeting, err
}

func (bearer) Challenge(answer []byte) (done bool, reply []byte, err error) {
	if len(answer) > 0 {
		return false, nil, fmt.Errorf("the broker rejected the token with %.200s: %w", answer, kerr.SaslAuthenticationFailed)
	}
	return true, nil, nil
}
