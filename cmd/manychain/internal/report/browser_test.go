package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// browser is a tab of headless Chromium, with all that it has complained of or asked for.
type browser struct {
	t   *testing.T
	ctx context.Context

	mutex                sync.Mutex
	complaints, requests []string
}

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("MANYCHAIN_TEST_BROWSER") == "1" {
		t.Fatal("MANYCHAIN_TEST_BROWSER is 1, but there is no Chromium on PATH")
	}
	t.Skip("there is no Chromium on PATH")
	return ""
}

func startBrowser(t *testing.T) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findChromium(t)), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0)) // Chromium refuses to start its sandbox as root
	for _, flag := range []string{"disable-background-networking", "disable-component-update", "disable-sync", "disable-quic", "no-first-run"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := &browser{t: t, ctx: ctx}
	if err := chromedp.Listen(ctx, b.record); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *browser) record(event any) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	switch event := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, event.Request.URL)
	case *log.EventEntryAdded:
		b.complaints = append(b.complaints, event.Entry.Text)
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, event.ExceptionDetails.Text)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, fmt.Sprint("console.", event.Type))
	case *page.EventJavascriptDialogOpening:
		b.complaints = append(b.complaints, "a dialog: "+event.Message)
	}
}

// drain returns and forgets what has been recorded.
func (b *browser) drain() (complaints, requests []string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	complaints, requests, b.complaints, b.requests = b.complaints, b.requests, nil, nil
	return complaints, requests
}

func (b *browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// open shows a page from a file, and returns its address.
func (b *browser) open(html string) string {
	path := filepath.Join(b.t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(html), 0o600); err != nil {
		b.t.Fatal(err)
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	b.do(chromedp.Navigate(address.String()))
	return address.String()
}

// list evaluates an expression of e for each element that the selector matches, and keeps the strings that are not empty.
func (b *browser) list(selector, expression string) []string {
	b.t.Helper()
	values, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]string](
		fmt.Sprintf("Array.from(document.querySelectorAll(%q), e => %s).filter(Boolean)", selector, expression)))
	if err != nil {
		b.t.Fatal(err)
	}
	return values
}

// checkPage holds for every report: it fits the screen, its links lead somewhere, and the browser
// neither complains nor fetches anything but the page.
func (b *browser) checkPage(address string) {
	for _, width := range []int64{360, 800, 1400} {
		b.do(chromedp.EmulateViewport(width, 800))
		if wide := b.list("html", `e.scrollWidth > innerWidth ? "overflow" : ""`); len(wide) > 0 {
			b.t.Errorf("the page is wider than a screen of %d pixels", width)
		}
		if blank := b.list(".panel:not(.gap)", `e.offsetHeight < 60 ? e.ariaLabel : ""`); len(blank) > 0 {
			b.t.Errorf("at %d pixels, these panels do not show: %q", width, blank)
		}
	}
	if dead := b.list("a", `document.getElementById(e.hash.slice(1)) ? "" : e.href`); len(dead) > 0 {
		b.t.Errorf("dead links: %q", dead)
	}
	if complaints, requests := b.drain(); len(complaints) > 0 || !slices.Equal(requests, []string{address}) {
		b.t.Errorf("the browser complained of %q and asked for %q", complaints, requests)
	}
}

func TestInBrowser(t *testing.T) {
	b := startBrowser(t)

	b.open(`<script>console.error("planted")</script><img src="absent.png">`)
	b.list("img", "e.src") // a round trip, after which every earlier event has arrived
	if complaints, requests := b.drain(); len(complaints) == 0 || len(requests) != 2 {
		t.Fatalf("planted faults went unseen: complaints %q, requests %q", complaints, requests)
	}

	address := b.open(pageOf(t, troubledInput(t)))
	names := func() []string { return b.list("tbody th", "e.textContent") }
	for _, step := range []struct {
		column int
		want   []string
	}{
		{2, []string{"theta[10]", hostileName, "theta[2]", "constant", "broken"}},
		{2, []string{"constant", "theta[2]", hostileName, "theta[10]", "broken"}},
		{1, []string{hostileName, "broken", "constant", "theta[2]", "theta[10]"}},
	} {
		b.do(chromedp.Click(chromedp.CSS(fmt.Sprintf("thead th:nth-child(%d) button", step.column))))
		if got := names(); !slices.Equal(got, step.want) {
			t.Errorf("a click on column %d gave the order %q, want %q", step.column, got, step.want)
		}
	}
	if !slices.Contains(b.list("h3", "e.textContent"), hostileName) || !slices.Contains(b.list("svg text", "e.textContent"), "Trace of "+hostileName) {
		t.Error("the hostile name is not the text of a heading and of a plot")
	}
	if markup := b.list("img, script", "e.localName"); !slices.Equal(markup, []string{"script"}) {
		t.Errorf("a name became markup: the page has the elements %q", markup)
	}
	b.checkPage(address)

	for _, model := range []string{"ar", "mixar"} {
		b.checkPage(b.open(pageOf(t, fittedInput(t, model))))
	}
}
