package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
)

// isSecret reports whether errors must leave out a key's value. That holds for the
// names of files too, since someone will put the secret itself there.
func isSecret(key string) bool { return strings.HasPrefix(key, "auth.") || key == "tls.key" }

var (
	settingName = regexp.MustCompile(`^[a-z_]*\.[a-z_]*`)
	quotation   = regexp.MustCompile("'[^']{2,}'|`[^`]{2,}`|\"[^\"]{2,}\"")
)

// printableKey cuts off what may be a token, which a slip of syntax can make part of its key.
func printableKey(key string) string {
	if isSecret(key) {
		return settingName.FindString(key)
	}
	return key
}

// withoutQuotations takes out of a parser's message what it quotes from the file, which may be a token.
func withoutQuotations(message string) string { return quotation.ReplaceAllString(message, "...") }

func writeToken(c *Config) *string { return &c.Auth.Token }
func readToken(c *Config) *string  { return &c.Auth.ReadToken }

func parseToken(text string) (string, error) {
	token := strings.TrimSpace(text)
	if token == "" && text != "" || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", errors.New("want a token of ASCII letters, digits and punctuation, without spaces")
	}
	return token, nil
}

// defineTokenFile defines the setting that names a file with the value of key. It must follow that key.
func defineTokenFile(key string, token, file func(*Config) *string) setting {
	return setting{key: key + "_file", store: func(c *Config, path string) (err error) {
		if path == "" {
			return nil
		}
		if *token(c) != "" {
			return fmt.Errorf("%s is set too; keep one of the two", key)
		}
		*file(c) = path
		*token(c), err = readTokenFile(path)
		return err
	}}
}

// readTokenFile never returns an empty token without an error, and its errors leave out the path.
func readTokenFile(path string) (string, error) {
	content, err := os.ReadFile(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return "", fmt.Errorf("the file cannot be read: %w", failure.Err)
	}
	if len(content) == 0 {
		return "", errors.New("the file is empty")
	}
	return parseToken(string(content))
}

func parseKeyFile(text string) (string, error) {
	if strings.Contains(text, "PRIVATE KEY") {
		return "", errors.New("want the name of a file, not the key itself")
	}
	return text, nil
}

// checkBlankTokens refuses a key of auth with no value if the server would then be open.
// A template that lost its token leaves such a key.
func checkBlankTokens(c Config, file string, entries map[string]entry) error {
	if c.Auth.Token != "" || c.Auth.ReadToken != "" {
		return nil
	}
	for _, s := range settings {
		e := entries[s.key]
		if strings.HasPrefix(s.key, "auth.") && e.kind == nullEntry {
			return fmt.Errorf(`%s (in %s) has no value; give it one in quotes, or "" to serve without a token`, s.key, place(file, e.line))
		}
	}
	return nil
}

func checkAccess(c Config) error {
	switch {
	case c.Auth.Token != "" && c.Auth.Token == c.Auth.ReadToken:
		return errors.New("auth.token and auth.read_token are the same, which would let every reader write; change one")
	case (c.TLS.Cert == "") != (c.TLS.Key == ""):
		return errors.New("tls.cert and tls.key go together; set both or neither")
	}
	return nil
}
