package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
)

// isSecret reports whether error messages must omit a key's value. Settings that name a secret's
// file count too, because a user may put the secret itself there by mistake.
func isSecret(key string) bool { return strings.HasPrefix(key, "auth.") || key == "tls.key" }

var (
	settingName = regexp.MustCompile(`^[a-z_]*\.[a-z_]*`)
	quotedText  = regexp.MustCompile("'[^']{2,}'|`[^`]{2,}`|\"[^\"]{2,}\"")
)

// printableKey returns a key in a form that is safe to show. A syntax mistake can make a token part
// of its key, so a secret key is cut off after the setting's name.
func printableKey(key string) string {
	if isSecret(key) {
		return settingName.FindString(key)
	}
	return key
}

// redactQuotedText removes the quoted parts of a parser's message, because text quoted from the
// file may be a token.
func redactQuotedText(message string) string { return quotedText.ReplaceAllString(message, "...") }

// writeToken and readToken return the fields of c that hold the two tokens.
func writeToken(c *Config) *string { return &c.Auth.Token }
func readToken(c *Config) *string  { return &c.Auth.ReadToken }

func parseToken(text string) (string, error) {
	token := strings.TrimSpace(text)
	onlySpaces := token == "" && text != ""
	hasInvalidCharacter := strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' })
	if onlySpaces || hasInvalidCharacter {
		return "", errors.New("want a token of ASCII letters, digits and punctuation, without spaces")
	}
	return token, nil
}

// defineTokenFile defines the setting key+"_file", which names a file that holds the value of key.
// It must come after key in the settings table, so that it can detect that both are set.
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

// readTokenFile returns the token in a file, or an error if the file has none. Its errors omit the
// path, which may itself be a misplaced token.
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

// checkBlankTokens refuses an auth key that has no value, if the server would otherwise start
// without any token. Such a key usually means that a template failed to fill in the token.
func checkBlankTokens(c Config, file string, entries map[string]entry) error {
	if c.Auth.Token != "" || c.Auth.ReadToken != "" {
		return nil
	}
	for _, s := range settings {
		e := entries[s.key]
		if strings.HasPrefix(s.key, "auth.") && e.kind == nullEntry {
			return fmt.Errorf(`%s (in %s) has no value; give it one in quotes, or "" to serve without a token`, s.key, fileLocation(file, e.line))
		}
	}
	return nil
}

// checkAccess checks that the token and TLS settings are consistent with each other.
func checkAccess(c Config) error {
	switch {
	case c.Auth.Token != "" && c.Auth.Token == c.Auth.ReadToken:
		return errors.New("auth.token and auth.read_token are the same, which would let every reader write; change one")
	case (c.TLS.Cert == "") != (c.TLS.Key == ""):
		return errors.New("tls.cert and tls.key go together; set both or neither")
	}
	return nil
}
