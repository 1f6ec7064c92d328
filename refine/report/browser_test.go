package report_test

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/paxtrace/paxtrace/refine/report"
)

// browser is one tab of a headless Chromium.
type browser struct {
	*testing.T
	ctx context.Context
}

func startBrowser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		path, err = exec.LookPath("google-chrome")
	}
	if err != nil && os.Getenv("CI") != "" {
		t.Fatal("CI needs chromium or google-chrome on PATH")
	} else if err != nil {
		t.Skip("no chromium or google-chrome on PATH")
	}
	// chromedp turns the sandbox off for root, and only for root.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WindowSize(1280, 900),
		chromedp.DisableGPU, chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func (b browser) open(r report.Report) {
	b.Helper()
	path := filepath.Join(b.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(write(b.T, r, report.HTML)), 0o644); err != nil {
		b.Fatal(err)
	}
	b.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()))
}

func evaluate[T any](b browser, expression string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatal(err)
	}
	return value
}

// see checks the text of the visible elements that a selector matches.
func (b browser) see(selector string, want ...string) {
	b.Helper()
	got := evaluate[[]string](b, fmt.Sprintf(
		`[...document.querySelectorAll(%q)].filter((e) => !e.closest("[hidden]")).map((e) => e.textContent)`, selector))
	if !slices.Equal(got, want) {
		b.Errorf("%s: got %q, want %q", selector, got, want)
	}
}

func (b browser) press(keys string) { b.do(chromedp.KeyEvent(keys)) }

func (b browser) click(selector string) { b.do(chromedp.Click(chromedp.CSS(selector))) }

// complaints holds the latest exception that the page did not catch.
type complaints struct {
	atomic.Pointer[runtime.EventExceptionThrown]
}

func (c *complaints) hear(event any) {
	if thrown, ok := event.(*runtime.EventExceptionThrown); ok {
		c.Store(thrown)
	}
}
