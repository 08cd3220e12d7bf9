package serve

import (
	"context"
	"log/slog"
	"os"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/httpapi"
)

// A reloader reads a running server's certificate and token files again.
type reloader struct {
	settings config.Config // Auth holds the tokens that the handler currently accepts
	handler  *httpapi.Server
	pair     *keyPair // nil without TLS
	log      *slog.Logger
}

// run reloads once for each signal, until ctx is done.
func (r *reloader) run(ctx context.Context, signals <-chan os.Signal) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-signals:
		}
		if r.pair != nil {
			r.pair.reload()
		}
		if r.settings.TokenFiles != (config.TokenFiles{}) {
			r.reloadTokens()
		}
		r.log.Info("reload finished")
	}
}

func (r *reloader) reloadTokens() {
	old := r.settings.Auth
	// Go on after an error: if one of the two token files is bad, the other may still have changed.
	if err := r.settings.ReloadTokens(); err != nil {
		r.log.Warn("keeping the old token", "error", err)
	}
	if r.settings.Auth == old {
		return
	}
	if err := r.handler.SetTokens(r.settings.Auth.Token, r.settings.Auth.ReadToken); err != nil {
		r.log.Warn("keeping the old token", "error", err)
		r.settings.Auth = old
		return
	}
	r.log.Info("tokens reloaded")
}
