package config

import (
	"errors"
	"fmt"
	"os"
)

// TokenFiles has the settings auth.token_file and auth.read_token_file.
type TokenFiles struct{ Token, ReadToken string }

// ReloadTokens reads c.TokenFiles again into c.Auth. A token whose file is missing, empty or
// invalid keeps its value, and both do if they would become the same. The error says
// which did, and holds no token.
func (c *Config) ReloadTokens() error {
	next := *c
	err := errors.Join(
		reloadToken("auth.token_file", c.TokenFiles.Token, &next.Auth.Token),
		reloadToken("auth.read_token_file", c.TokenFiles.ReadToken, &next.Auth.ReadToken),
	)
	if conflict := checkAccess(next); conflict != nil {
		return errors.Join(err, conflict)
	}
	c.Auth = next.Auth
	return err
}

func reloadToken(key, path string, token *string) error {
	if path == "" {
		return nil
	}
	// A pipe gave its token at the start, and a second read could wait for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s: only a regular file can be read again", key)
	}
	fresh, err := readTokenFile(path)
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	*token = fresh
	return nil
}
