package httpapi

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/internal/fault"
)

// permission is what a token allows. Each level includes the levels before it.
type permission int

const (
	permissionNone permission = iota
	permissionRead
	permissionWrite
)

// requiredPermission returns the permission that a request needs. A request that is not known to be
// read-only needs permissionWrite.
func requiredPermission(method, route string) permission {
	switch route {
	case "/healthz", "/readyz", "/openapi.json", "/{$}", "/console/{file...}":
		return permissionNone
	case "/v1/query", "/v1/check", "/v1/explain", "/v1/plan", unknownRoute:
		return permissionRead
	case "/v1/backup", profilesRoute:
		return permissionWrite
	}
	if method == http.MethodGet || method == http.MethodHead {
		return permissionRead
	}
	return permissionWrite
}

// access decides who may make a request.
type access struct {
	// credentials is nil if the server has no token.
	credentials atomic.Pointer[[]credential]
	// listen is the address that the server is configured to listen on.
	listen      string
	crossOrigin *http.CrossOriginProtection

	trustedOrigins, trustedHosts []string
}

// credential is a token that the server accepts. Tokens are compared by their digests, so that the
// time a comparison takes does not reveal even a token's length.
type credential struct {
	digest     [sha256.Size]byte
	permission permission
}

func newAccess(settings config.Config) *access {
	a := &access{
		listen:         settings.Listen,
		crossOrigin:    http.NewCrossOriginProtection(),
		trustedOrigins: splitList(settings.Trusted.Origins),
		trustedHosts:   splitList(settings.Trusted.Hosts),
	}
	if credentials := newCredentials(settings.Auth.Token, settings.Auth.ReadToken); credentials != nil {
		a.credentials.Store(&credentials)
	}
	return a
}

// newCredentials returns a credential for each token that is set, or nil if neither is.
func newCredentials(writeToken, readToken string) []credential {
	var credentials []credential
	for allowed, token := range []string{permissionRead: readToken, permissionWrite: writeToken} {
		if token != "" {
			credentials = append(credentials, credential{sha256.Sum256([]byte(token)), permission(allowed)})
		}
	}
	return credentials
}

// SetTokens replaces auth.token and auth.read_token for later requests. It is safe for concurrent
// use. It returns an error and changes nothing if both tokens are empty, which would open the
// server to everyone, or if they are equal, which would let readers write.
func (s *Server) SetTokens(token, readToken string) error {
	if token == readToken {
		return errors.New("at least one token must be set, and the two must differ")
	}
	credentials := newCredentials(token, readToken)
	s.access.credentials.Store(&credentials)
	return nil
}

func (a *access) hasToken() bool { return a.credentials.Load() != nil }

// check returns an error if the request lacks the needed permission, or comes from a web page that
// is not trusted. It sets the reply's CORS headers in either case.
func (a *access) check(w http.ResponseWriter, r *http.Request, needed permission) error {
	a.setCORSHeaders(w.Header(), r)
	if a.hasToken() && needed != permissionNone && !a.isTrustedPreflight(r) {
		if err := a.checkToken(w, r, needed); err != nil {
			return err
		}
	}
	return a.checkOrigin(r)
}

func (a *access) checkToken(w http.ResponseWriter, r *http.Request, needed permission) error {
	const challenge = `Bearer realm="ddbd"`
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		w.Header().Set("WWW-Authenticate", challenge)
		return fault.New(fault.Unauthorized, "this server needs a token; send the header Authorization: Bearer TOKEN, or give the command --token")
	}
	digest := sha256.Sum256([]byte(strings.TrimSpace(token)))
	granted := permissionNone
	for _, candidate := range *a.credentials.Load() {
		if subtle.ConstantTimeCompare(digest[:], candidate.digest[:]) == 1 {
			granted = candidate.permission
		}
	}
	switch {
	case granted == permissionNone:
		w.Header().Set("WWW-Authenticate", challenge+`, error="invalid_token"`)
		return fault.New(fault.Unauthorized, "the token is not one of this server's (auth.token, auth.read_token)")
	case granted < needed:
		return fault.New(fault.Forbidden, "the read token cannot write, forget, cancel, back up or profile; this request needs auth.token")
	}
	return nil
}
