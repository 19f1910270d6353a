package system

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func (b browser) search(id string) {
	b.t.Helper()
	// press would type the slash too, even though the page has taken that key.
	_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: "/", Text: "/"})
	must(b.t, err)
	_, err = chromedp.Call(b.ctx, input.InsertText, input.InsertTextParams{Text: id})
	must(b.t, err)
	b.press(kb.Enter)
	b.expect(`document.getElementById('vertex-id').textContent === %s`, id)
}

func TestPageFollowsTheService(t *testing.T) {
	t.Parallel()
	s := startService(t, "--estimates.return-steps", "2")
	b := openPage(t, s.address)
	b.expect(`/No events yet|The graph is empty/.test(document.body.innerText)`)
	b.look("empty")

	s.send(append(community(), "<b>not an event</b>")...)
	b.sees("#state", "Live")
	b.sees("#tiles", "902 so far")
	b.sees("#ranks tbody tr:first-child", oddID)
	b.sees("#targets", oddID)
	b.sees("#edges", "→")
	b.sees("#walks", "→")
	b.sees("#rejects", "<b>not an event</b>")
	b.sees("#estimates", "return-probability")
	b.sees("#workers", "alone")

	// The keyboard's focus outlives the updates.
	b.do(chromedp.Focus(chromedp.CSS(`#ranks a[title="hub"]`)))
	s.send(botFollows("insert")...)
	b.sees("#movers .halves > :first-child", "bot")
	s.send(botFollows("delete")...)
	b.sees("#movers .halves > :last-child", "bot")
	b.expect(`document.activeElement.title === 'hub'`)

	b.press(kb.Enter)
	b.sees("#vertex-facts", "Sketched")
	b.sees("#vertex-walks text", "fan")
	b.sees("#vertex-closest", "sampled vertices")
	b.search("bot")
	b.sees("#vertex-message", "No live vertex")
	b.search(oddID)
	b.sees("#vertex-facts", "Kept exactly")
	b.sees("#vertex-closest", "loner")
	b.do(chromedp.Click(chromedp.CSS(`#vertex-ways [value="who-to-follow"]`)))
	b.expect(`/fan/.test(document.getElementById('vertex-closest').innerText) && !document.querySelector('#vertex-closest [title="loner"]')`)
	b.expect(`document.querySelectorAll('main img, main b').length === 0`)
	b.look("light")

	const background = `getComputedStyle(document.body).backgroundColor`
	b.prefer("dark")
	b.expect(background + ` === 'rgb(14, 19, 23)'`)
	b.look("dark")
	b.do(chromedp.Click(chromedp.CSS("#theme")), chromedp.EmulateViewport(360, 740), chromedp.Reload())
	b.expect(background + ` === 'rgb(244, 246, 247)'`)
	b.sees("#vertex-walks text", "hub")
	b.look("phone")
	b.press(kb.Escape)
	b.expect(`document.getElementById('vertex').hidden && document.activeElement.id === 'search-id'`)

	b.do(chromedp.EmulateViewport(900, 900), chromedp.Click(chromedp.CSS("#pause")))
	b.sees("#state", "Paused")
	b.do(chromedp.Click(chromedp.CSS("#pause")))
	b.sees("#state", "Live")
	s.stop()
	b.sees("#notice", "the last one received")
	b.look("disconnected")
	s.start()
	b.sees("#state", "Live") // with no new event
	b.sees("#ranks", oddID)
}

func TestPageAsksForItsToken(t *testing.T) {
	t.Parallel()
	s := startService(t, "--http.token", "sesame")
	s.send(community()...)
	b := openPage(t, s.address)
	b.sees("#login", "needs its token")
	b.press("wrong" + kb.Enter)
	b.sees("#login-error", "refused")
	b.look("locked")
	b.press("sesame" + kb.Enter)
	b.sees("#ranks", "hub")
	b.do(chromedp.Reload())
	b.sees("#ranks", "hub")
}

func TestPageOfAWorkerSaysWhatItCannotAnswer(t *testing.T) {
	t.Parallel()
	s := startService(t, "--cluster.group", "workers", "--cluster.partitions", "2")
	s.send(community()...)
	b := openPage(t, s.address)
	b.sees("#ranks", "loner")
	b.search("hub")
	b.sees("#vertex-facts", "Rank")
	b.sees("#vertex-message", "whole graph")
	b.look("worker")
}

// The real service catches up too quickly to be watched, so a proxy holds it in that state.
func TestPageSaysThatItIsCatchingUp(t *testing.T) {
	t.Parallel()
	s := startService(t, "--epoch.max-passes", "1")
	s.send(community()...)
	await(t, s.address, "/api/v1/epoch", `"events":902`)
	mux := http.NewServeMux()
	mux.Handle("/", httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: s.address}))
	mux.HandleFunc("/api/v1/status", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"epoch":1,"ready":true,"catching_up":true,"events":902,"rejected":0,"lag":1234567,"workers":["north","south"]}`)
	})
	proxy := httptest.NewServer(mux)
	t.Cleanup(proxy.Close)

	b := openPage(t, proxy.Listener.Addr().String())
	b.sees("#notice", "1,234,567 records still to read. The results below are behind")
	b.sees("#warnings", "Warning")
	b.sees("#workers", "south")
	b.look("catching-up")
}

// With -screenshots, the top of page.png is the README's picture.
func TestPageOfTheDemo(t *testing.T) {
	t.Parallel()
	address := freeAddress(t)
	background(t, nil, binary, "demo", "--http.listen", address)
	await(t, address, "/healthz", "ok")
	b := openPage(t, address)
	b.sees("#state", "Live")
	b.sees("#movers .halves > :first-child", "crypto_bot")
	b.sees("#rejects", "dst is missing")
	b.sees("#ranks tbody tr:first-child", "crypto_bot")
	b.sees("#movers .halves > :last-child", "crypto_bot")
	b.do(chromedp.Click(chromedp.CSS(`#ranks a[title="birch"]`)))
	b.sees("#vertex-walks", "random walks")
	b.look("page")
	b.prefer("dark")
	b.look("page-dark")
	b.do(chromedp.EmulateViewport(390, 800), chromedp.Reload())
	b.sees("#vertex-walks", "random walks")
	b.look("page-phone")
}
