package httpapi

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/loopback"
)

// right is what a token allows. Each includes those before it.
type right int

const (
	public right = iota
	reading
	writing
)

// rightFor returns what a request needs. Whatever is not known to be harmless needs the most.
func rightFor(method, route string) right {
	switch route {
	case "/healthz", "/readyz", "/openapi.json", "/{$}", "/console/{file...}":
		return public
	case "/v1/query", "/v1/explain", unknownRoute:
		return reading
	case "/v1/backup", profilesRoute:
		return writing
	}
	if method == http.MethodGet || method == http.MethodHead {
		return reading
	}
	return writing
}

// access decides who may make a request.
type access struct {
	// keys hold digests, so that the time of a comparison does not even tell a token's length.
	keys        atomic.Pointer[[]key] // nil if the server has no token
	listen      string
	crossOrigin *http.CrossOriginProtection

	trustedOrigins, trustedHosts []string
}

type key struct {
	digest [sha256.Size]byte
	right  right
}

func newAccess(settings config.Config) *access {
	a := &access{
		listen:         settings.Listen,
		crossOrigin:    http.NewCrossOriginProtection(),
		trustedOrigins: splitList(settings.Trusted.Origins),
		trustedHosts:   splitList(settings.Trusted.Hosts),
	}
	if keys := keysOf(settings.Auth.Token, settings.Auth.ReadToken); keys != nil {
		a.keys.Store(&keys)
	}
	return a
}

func keysOf(writeToken, readToken string) []key {
	var keys []key
	for allowed, token := range []string{reading: readToken, writing: writeToken} {
		if token != "" {
			keys = append(keys, key{sha256.Sum256([]byte(token)), right(allowed)})
		}
	}
	return keys
}

// SetTokens replaces auth.token and auth.read_token for the requests that follow. Any goroutine
// may call it. It changes nothing and returns an error if both are empty, which would open the
// server, or if they are the same, which would let readers write.
func (s *Server) SetTokens(token, readToken string) error {
	if token == readToken {
		return errors.New("at least one token must be set, and the two must differ")
	}
	keys := keysOf(token, readToken)
	s.access.keys.Store(&keys)
	return nil
}

func (a *access) hasToken() bool { return a.keys.Load() != nil }

func (a *access) check(w http.ResponseWriter, r *http.Request, needed right) error {
	a.setCORSHeaders(w.Header(), r)
	if a.hasToken() && needed != public && !a.isTrustedPreflight(r) {
		if err := a.checkToken(w, r, needed); err != nil {
			return err
		}
	}
	return a.checkOrigin(r)
}

func (a *access) checkToken(w http.ResponseWriter, r *http.Request, needed right) error {
	const challenge = `Bearer realm="ddbd"`
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		w.Header().Set("WWW-Authenticate", challenge)
		return fault.New(fault.Unauthorized, "this server needs a token; send the header Authorization: Bearer TOKEN, or give the command --token")
	}
	digest, granted := sha256.Sum256([]byte(strings.TrimSpace(token))), public
	for _, k := range *a.keys.Load() {
		if subtle.ConstantTimeCompare(digest[:], k.digest[:]) == 1 {
			granted = k.right
		}
	}
	switch {
	case granted == public:
		w.Header().Set("WWW-Authenticate", challenge+`, error="invalid_token"`)
		return fault.New(fault.Unauthorized, "the token is not one of this server's (auth.token, auth.read_token)")
	case granted < needed:
		return fault.New(fault.Forbidden, "the read token cannot write, cancel, back up or profile; this request needs auth.token")
	}
	return nil
}

// checkOrigin keeps web pages away from a server that trusts whoever reaches it.
// A foreign Host is a page that has pointed its own name at this machine.
func (a *access) checkOrigin(r *http.Request) error {
	if !a.hasToken() && a.foreign(r.Host) {
		return fault.New(fault.Forbidden, "the Host %.100q is refused; address this server as localhost or by its IP address, add the name to trusted.hosts, or set auth.token", r.Host)
	}
	if a.fromTrustedOrigin(r) {
		return nil
	}
	if err := a.crossOrigin.Check(r); err != nil {
		return fault.New(fault.Forbidden, "pages of other origins may not send this request unless trusted.origins lists them: %w", err)
	}
	return nil
}

// foreign reports whether a Host may be a name that someone else controls. Beyond loopback
// that leaves addresses, the name in listen, and names with no dot, as a container's.
func (a *access) foreign(host string) bool {
	if host == "" || loopback.Is(host) {
		return false
	}
	name := loopback.Host(host)
	if slices.Contains(a.trustedHosts, strings.ToLower(name)) {
		return false
	}
	_, notAddress := netip.ParseAddr(name)
	return loopback.Is(a.listen) || notAddress != nil && strings.Contains(name, ".") && !strings.EqualFold(name, loopback.Host(a.listen))
}
