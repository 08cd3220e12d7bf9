package deploy_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

// nginxMain keeps nginx to one process in the foreground, and all its files under its prefix.
const nginxMain = `daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    %s
}
`

func findNginx(t *testing.T) string {
	for _, name := range []string{"nginx", "/usr/sbin/nginx"} { // Debian leaves sbin out of a user's PATH
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("nginx is not installed; Debian's package nginx has it")
	return ""
}

// startNginx runs nginx in front of target, with the manual's configuration plus the given
// directives. It returns the address that nginx listens on.
func startNginx(t *testing.T, target, directives string) string {
	program := findNginx(t)
	freePort, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, freePort.Close())
	address := freePort.Addr().String()

	_, site, _ := strings.Cut(read(t, "../docs/operations.md"), "```nginx\n")
	site, _, _ = strings.Cut(site, "```")
	for old, replacement := range map[string]string{"listen 80;": "listen " + address + ";", "127.0.0.1:7654;": target + ";" + directives} {
		if strings.Count(site, old) != 1 {
			t.Fatalf("the manual's configuration no longer has %q once", old)
		}
		site = strings.Replace(site, old, replacement, 1)
	}
	prefix := t.TempDir()
	must(t, os.WriteFile(filepath.Join(prefix, "nginx.conf"), fmt.Appendf(nil, nginxMain, site), 0o600))
	command := exec.CommandContext(t.Context(), program, "-p", prefix, "-c", "nginx.conf", "-e", "stderr")
	command.Stderr = t.Output()
	must(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() }) // the process is killed when the test's context ends

	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if connection, err := net.Dial("tcp", address); err == nil {
			connection.Close()
			return address
		}
	}
	t.Fatal("nginx has not started")
	return ""
}

// sendAsPage sends the request that a browser would send for a page of origin, if the proxy were
// named db.example. Browsers omit Sec-Fetch-Site over unencrypted HTTP, so it is omitted here too.
func sendAsPage(t *testing.T, proxy, origin, method, body string) (int, http.Header, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, "http://"+proxy+"/v1/query", strings.NewReader(body))
	must(t, err)
	request.Host = "db.example"
	request.Header.Set("Origin", origin)
	if method == http.MethodOptions {
		request.Header.Set("Access-Control-Request-Method", http.MethodPost)
	}
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	must(t, err)
	return response.StatusCode, response.Header, string(reply)
}

func TestConsoleRequestsBehindNginx(t *testing.T) {
	const passHost = "proxy_set_header Host $http_host;"
	// The padding takes the body past the 1 MiB that nginx allows by default.
	largeQuery := `{"query": "X = 1"` + strings.Repeat(" ", 2<<20) + "}"
	for name, c := range map[string]struct {
		directives string
		trusted    config.Trusted
		body, want string
	}{
		"Host rewritten":                 {"", config.Trusted{}, "{}", "trusted.origins"},
		"Host rewritten, origin trusted": {"", config.Trusted{Origins: "http://db.example"}, largeQuery, `{"X":1}`},
		"Host passed on":                 {passHost, config.Trusted{}, "{}", "trusted.hosts"},
		"Host passed on and trusted":     {passHost, config.Trusted{Hosts: "db.example"}, largeQuery, `{"X":1}`},
	} {
		t.Run(name, func(t *testing.T) {
			settings := config.Default()
			settings.Trusted = c.trusted
			proxy := startNginx(t, startServerWith(t, settings).Listener.Addr().String(), c.directives)
			_, _, reply := sendAsPage(t, proxy, "http://db.example", http.MethodPost, c.body)
			if !strings.Contains(reply, c.want) {
				t.Errorf("the console got %s, want %s", reply, c.want)
			}
			status, header, _ := sendAsPage(t, proxy, "http://other.example", http.MethodPost, "{}")
			if status != http.StatusForbidden || header.Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("another page got %d, %v", status, header)
			}
		})
	}
}

func TestCORSBehindNginx(t *testing.T) {
	const origin = "https://app.example"
	settings := config.Default()
	settings.Auth.Token = writeToken
	settings.Trusted.Origins = origin
	proxy := startNginx(t, startServerWith(t, settings).Listener.Addr().String(), "")
	for method, want := range map[string]int{http.MethodOptions: http.StatusNoContent, http.MethodPost: http.StatusUnauthorized} {
		status, header, _ := sendAsPage(t, proxy, origin, method, "")
		if status != want || header.Get("Access-Control-Allow-Origin") != origin || header.Get("Vary") != "Origin" {
			t.Errorf("%s got %d, %v", method, status, header)
		}
	}
}
