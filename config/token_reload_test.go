package config

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestReloadTokensKeepsWhatItCannotReplace(t *testing.T) {
	for _, c := range []struct{ write, read, wantTokens, wantError string }{
		{"w2\n", "r2\n", "{w2 r2}", "<nil>"},
		{"r1", "w1", "{r1 w1}", "<nil>"},
		{"", "r2", "{w1 r2}", "auth.token_file: the file is empty"},
		{"w2", "\n", "{w2 r1}", "auth.read_token_file: want a token"},
		{"a secret", "", "{w1 r1}", "without spaces"},
		{"secret", "secret", "{w1 r1}", "are the same"},
		{"", "w1", "{w1 r1}", "are the same"},
	} {
		settings, err := Load("", map[string]string{"auth.token_file": writeFile(t, "w", "w1"), "auth.read_token_file": writeFile(t, "r", "r1")})
		if err != nil {
			t.Fatal(err)
		}
		for file, content := range map[string]string{settings.TokenFiles.Token: c.write, settings.TokenFiles.ReadToken: c.read} {
			if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		message := fmt.Sprint(settings.ReloadTokens())
		if fmt.Sprint(settings.Auth) != c.wantTokens || !strings.Contains(message, c.wantError) || strings.Contains(message, "secret") {
			t.Errorf("%q and %q: got %v, %s", c.write, c.read, settings.Auth, message)
		}
	}
}
