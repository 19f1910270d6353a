package kafkaclient_test

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

func TestPasswordsFromAFile(t *testing.T) {
	for _, mechanism := range []string{"plain", "scram-sha-256", "scram-sha-512"} {
		t.Run(mechanism, func(t *testing.T) {
			t.Parallel()
			server := newIdentity(t, "127.0.0.1")
			c := kafkatest.Fake(t, kfake.TLS(server.serving()), kfake.EnableSASL(), kfake.Superuser(strings.ToUpper(mechanism), "ana", secret))
			newUser(t, c, "--kafka.tls.ca-file", server.certFile, "--kafka.sasl.mechanism", mechanism,
				"--kafka.sasl.username=ana", "--kafka.sasl.password-file", kafkatest.File(t, secret+"\n")).mustWork()
		})
	}
}

func TestAPasswordFromAVariable(t *testing.T) {
	t.Setenv("EDGEWALK_KAFKA_SASL_PASSWORD", secret)
	c := kafkatest.Fake(t, kfake.EnableSASL(), kfake.Superuser("PLAIN", "ana", secret))
	newUser(t, c, "--kafka.sasl.mechanism=plain", "--kafka.sasl.username=ana").mustWork()
}

// judging returns a cluster whose answer to every login comes from judge. The fake alone knows no
// OAUTHBEARER, and hangs up on a wrong password where Kafka says what is wrong.
func judging(t *testing.T, judge func(greeting []byte, answer *kmsg.SASLAuthenticateResponse)) *kafkatest.Cluster {
	c := kafkatest.Fake(t)
	c.Fake.Control(func(request kmsg.Request) (kmsg.Response, error, bool) {
		c.Fake.KeepControl()
		switch answer := request.ResponseKind().(type) {
		case *kmsg.SASLHandshakeResponse:
			return answer, nil, true
		case *kmsg.SASLAuthenticateResponse:
			judge(request.(*kmsg.SASLAuthenticateRequest).SASLAuthBytes, answer)
			return answer, nil, true
		}
		return nil, nil, false
	})
	return c
}

func TestAWrongPasswordIsNotRetried(t *testing.T) {
	t.Parallel()
	c := judging(t, func(_ []byte, answer *kmsg.SASLAuthenticateResponse) {
		answer.ErrorCode = kerr.SaslAuthenticationFailed.Code
	})
	newUser(t, c, "--kafka.sasl.mechanism=plain", "--kafka.sasl.username=ana", "--kafka.sasl.password", secret).mustBeRefused("kafka.sasl")
}

// wantingToken rejects other tokens as Kafka does, by a further challenge.
func wantingToken(t *testing.T, token string, logins *atomic.Int32) *kafkatest.Cluster {
	return judging(t, func(greeting []byte, answer *kmsg.SASLAuthenticateResponse) {
		if logins.Add(1); !bytes.Contains(greeting, []byte("auth=Bearer "+token+"\x01")) {
			answer.SASLAuthBytes = []byte(`{"status":"invalid_token"}`)
		}
	})
}

func TestAFixedToken(t *testing.T) {
	t.Parallel()
	c := wantingToken(t, secret, new(atomic.Int32))
	newUser(t, c, "--kafka.sasl.mechanism=oauthbearer", "--kafka.sasl.token-file", kafkatest.File(t, secret)).mustWork()
	newUser(t, c, "--kafka.sasl.mechanism=oauthbearer", "--kafka.sasl.token", "old-"+secret).mustBeRefused("kafka.sasl", "invalid_token")
}

func TestIssuedTokensAreReusedUntilTheyExpire(t *testing.T) {
	for lifetime, reused := range map[int]bool{3600: true, 1: false} {
		t.Run(fmt.Sprint(lifetime), func(t *testing.T) {
			t.Parallel()
			var issued, logins atomic.Int32
			issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				id, password, _ := r.BasicAuth()
				if id != "edgewalk" || password != secret || r.FormValue("scope") != "kafka" {
					http.Error(w, "who is "+password+r.FormValue("client_secret"), http.StatusUnauthorized)
					return
				}
				issued.Add(1)
				w.Header().Set("Content-Type", "application/json")
				fmt.Fprintf(w, `{"access_token":"issued-%s","expires_in":%d}`, secret, lifetime)
			}))
			defer issuer.Close()
			c := wantingToken(t, "issued-"+secret, &logins)
			with := func(clientSecret string) user {
				return newUser(t, c, "--kafka.sasl.mechanism=oauthbearer", "--kafka.sasl.token-url", issuer.URL,
					"--kafka.sasl.client-id=edgewalk", "--kafka.sasl.scopes=kafka", "--kafka.sasl.client-secret", clientSecret)
			}
			with(secret).mustWork()
			if reused != (issued.Load() < logins.Load()) {
				t.Errorf("%d tokens for %d logins", issued.Load(), logins.Load())
			}
			with("wrong-"+secret).mustBeRefused("kafka.sasl.token-url", "401")
		})
	}
}
