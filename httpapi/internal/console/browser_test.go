package console_test

import (
	"context"
	"flag"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "a folder in which to save pictures of the console")

// browser is started by the first test that needs it. Each test has a tab.
var browser struct {
	start sync.Once
	ctx   context.Context
	err   error
	stop  func()
}

func TestMain(m *testing.M) {
	m.Run()
	if browser.stop != nil {
		browser.stop()
	}
}

func newTab(t *testing.T) context.Context {
	t.Helper()
	if testing.Short() {
		t.Skip("the browser is not started with -short")
	}
	path := findChromium()
	if path == "" {
		t.Skip("chromium is not on PATH; on Debian, apt-get install chromium")
	}
	browser.start.Do(func() { startBrowser(path) })
	if browser.err != nil {
		t.Fatalf("%s did not start: %v", path, browser.err)
	}
	tab, closeTab := chromedp.NewContext(browser.ctx)
	t.Cleanup(closeTab)
	// A tab lasts as long as the context of its first action, so the first action must have no time limit.
	if err := chromedp.Do(tab); err != nil {
		t.Fatal(err)
	}
	return tab
}

func findChromium() string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

func startBrowser(path string) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium's sandbox does not work for root
		// The browser is to reach the test's server and nothing else.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	for _, name := range []string{
		"disable-background-networking", "disable-component-update", "disable-sync", "disable-quic",
		"no-first-run", "no-proxy-server", "disable-gpu",
	} {
		options = append(options, chromedp.Flag(name, true))
	}
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	browser.ctx, _ = chromedp.NewContext(allocator)
	browser.stop = func() {
		_ = chromedp.Cancel(browser.ctx) // stopAllocator kills the browser if this fails
		stopAllocator()
	}
	browser.err = chromedp.Do(browser.ctx)
}
