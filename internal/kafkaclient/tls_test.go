package kafkaclient_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

// An identity is a self-signed certificate and its key.
type identity struct {
	certFile, keyFile string
	pair              tls.Certificate
	pool              *x509.CertPool
}

func newIdentity(t *testing.T, host string) identity {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{DNSNames: []string{host}, NotAfter: time.Now().Add(time.Hour)}
	if ip := net.ParseIP(host); ip != nil {
		template.DNSNames, template.IPAddresses = nil, []net.IP{ip}
	}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	keyBytes, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	certPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})
	keyPEM := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyBytes})
	id := identity{certFile: kafkatest.File(t, string(certPEM)), keyFile: kafkatest.File(t, string(keyPEM)), pool: x509.NewCertPool()}
	id.pool.AppendCertsFromPEM(certPEM)
	id.pair, err = tls.X509KeyPair(certPEM, keyPEM)
	must(t, err)
	return id
}

func (id identity) serving() *tls.Config {
	return &tls.Config{Certificates: []tls.Certificate{id.pair}}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	server, stranger := newIdentity(t, "127.0.0.1"), newIdentity(t, "127.0.0.1")
	c := kafkatest.Fake(t, kfake.TLS(server.serving()))
	newUser(t, c, "--kafka.tls.ca-file", server.certFile).mustWork()
	newUser(t, c, "--kafka.tls.ca-file", stranger.certFile).mustBeRefused("kafka.tls", "certificate")
	newUser(t, c, "--kafka.tls.enabled").mustBeRefused("kafka.tls", "certificate")
	newUser(t, c, "--kafka.tls.ca-file", server.keyFile).mustBeRefused("kafka.tls.ca-file", "no PEM certificate")
}

func TestTheServersNameIsChecked(t *testing.T) {
	t.Parallel()
	server := newIdentity(t, "kafka.test")
	c := kafkatest.Fake(t, kfake.TLS(server.serving()))
	newUser(t, c, "--kafka.tls.ca-file", server.certFile).mustBeRefused("kafka.tls", "127.0.0.1")
	newUser(t, c, "--kafka.tls.ca-file", server.certFile, "--kafka.tls.server-name=kafka.test").mustWork()
}

func TestMutualTLS(t *testing.T) {
	t.Parallel()
	server, client, stranger := newIdentity(t, "127.0.0.1"), newIdentity(t, "client.test"), newIdentity(t, "client.test")
	serving := server.serving()
	serving.ClientAuth, serving.ClientCAs = tls.RequireAndVerifyClientCert, client.pool
	c := kafkatest.Fake(t, kfake.TLS(serving))
	as := func(certFile, keyFile string) user {
		return newUser(t, c, "--kafka.tls.ca-file", server.certFile, "--kafka.tls.cert-file", certFile, "--kafka.tls.key-file", keyFile)
	}
	as(client.certFile, client.keyFile).mustWork()
	as(stranger.certFile, stranger.keyFile).mustBeRefused("kafka.tls")
	as(client.certFile, stranger.keyFile).mustBeRefused("kafka.tls.key-file")
	as("", "").mustBeRefused("kafka.tls")
}
