package httpapi

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"strings"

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
	keys        []key
	listen      string
	crossOrigin *http.CrossOriginProtection
}

type key struct {
	digest [sha256.Size]byte
	right  right
}

func newAccess(settings config.Config) access {
	a := access{listen: settings.Listen, crossOrigin: http.NewCrossOriginProtection()}
	for allowed, token := range []string{reading: settings.Auth.ReadToken, writing: settings.Auth.Token} {
		if token != "" {
			a.keys = append(a.keys, key{sha256.Sum256([]byte(token)), right(allowed)})
		}
	}
	return a
}

func (a access) check(w http.ResponseWriter, r *http.Request, needed right) error {
	if a.keys != nil && needed != public {
		if err := a.checkToken(w, r, needed); err != nil {
			return err
		}
	}
	return a.checkOrigin(r)
}

func (a access) checkToken(w http.ResponseWriter, r *http.Request, needed right) error {
	const challenge = `Bearer realm="ddbd"`
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		w.Header().Set("WWW-Authenticate", challenge)
		return fault.New(fault.Unauthorized, "this server needs a token; send the header Authorization: Bearer TOKEN, or give the command --token")
	}
	digest, granted := sha256.Sum256([]byte(strings.TrimSpace(token))), public
	for _, k := range a.keys {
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
func (a access) checkOrigin(r *http.Request) error {
	if a.keys == nil && a.foreign(r.Host) {
		return fault.New(fault.Forbidden, "the Host %.100q is refused; address this server as localhost or by its IP address, or set auth.token", r.Host)
	}
	if err := a.crossOrigin.Check(r); err != nil {
		return fault.New(fault.Forbidden, "pages of other origins may not send this request: %w", err)
	}
	return nil
}

// foreign reports whether a Host may be a name that someone else controls. Beyond loopback
// that leaves addresses, the name in listen, and names with no dot, as a container's.
func (a access) foreign(host string) bool {
	if host == "" || loopback.Is(host) {
		return false
	}
	name := loopback.Host(host)
	_, notAddress := netip.ParseAddr(name)
	return loopback.Is(a.listen) || notAddress != nil && strings.Contains(name, ".") && !strings.EqualFold(name, loopback.Host(a.listen))
}
