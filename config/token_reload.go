package config

import (
	"errors"
	"fmt"
	"os"
)

// TokenFiles holds the settings auth.token_file and auth.read_token_file.
type TokenFiles struct{ Token, ReadToken string }

// ReloadTokens rereads the files in c.TokenFiles into c.Auth. A token keeps its old value if its
// file is missing, empty or invalid. Both tokens keep their old values if the new ones are equal to
// each other. The error explains each such failure, and never contains a token.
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
	// A pipe supplied its token at startup, and reading it again could block for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s: only a regular file can be read again", key)
	}
	newToken, err := readTokenFile(path)
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	*token = newToken
	return nil
}
