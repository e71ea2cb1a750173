//go:build unix

package e2e

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"searchd/internal/testenv"
)

func TestSettingsFileTurnsOnTLSAndJSONLogs(t *testing.T) {
	c, lender := newCatalog(t), httptest.NewTLSServer(nil) // for its certificate, and a client that trusts it
	defer lender.Close()
	pair := lender.TLS.Certificates[0]
	private, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	c.check(err)
	both := testenv.WriteFile(t, "site.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]}))+
		string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
	key := c.key("write", "a")
	s := c.serve(key, "--config", testenv.WriteFile(t, "searchd.toml",
		fmt.Sprintf("tls_cert = %q\ntls_key = %[1]q\nlog_format = 'json'\ntrusted_proxies = ['::1', '10.0.0.0/8']\ntimeout = '20s'\n", both)))
	s.client = lender.Client()
	s.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	answer, err := s.client.Post(s.url+"/staff", "application/x-www-form-urlencoded", strings.NewReader("key="+key))
	c.check(err)
	c.check(answer.Body.Close())
	c.has(answer.Header.Get("Set-Cookie"), "Secure")
	s.upload(rows("k", 1))
	c.has(s.stop(), `"route":"POST /api/v1/records","status":200`)
}
