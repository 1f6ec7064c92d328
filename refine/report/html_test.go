package report_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/paxtrace/paxtrace/refine/report"
)

func TestPageInABrowser(t *testing.T) {
	ctx := startBrowser(t)
	browser{t, ctx}.do()
	var complaints complaints
	if err := chromedp.Listen(ctx, complaints.hear); err != nil {
		t.Fatal(err)
	}
	for name, test := range map[string]func(browser){
		"opens on the first violation": opensOnTheFirstViolation,
		"steps through the states":     stepsThroughTheStates,
		"follows the mouse":            followsTheMouse,
		"picks among crowded slots":    picksAmongCrowdedSlots,
		"picks among traces":           picksAmongTraces,
		"sets logs side by side":       setsLogsSideBySide,
		"keeps hostile text as text":   keepsHostileTextAsText,
		"loads and runs nothing else":  loadsAndRunsNothingElse,
	} {
		t.Run(name, func(t *testing.T) {
			test(browser{t, ctx})
			if thrown := complaints.Swap(nil); thrown != nil {
				t.Errorf("the page threw: %v", thrown.ExceptionDetails)
			}
		})
	}
}

func opensOnTheFirstViolation(b browser) {
	b.open(report.New(failing("run.jsonl")))
	b.see(".lanes title", "A", "B", "C", "leader")
	b.see(".caption span", "Step 3 of 5, implied by line 4")
	b.see(".moment.broken title", `line 4: ballot 3 proposes "x"`, `line 5: B votes for "x" in ballot 3`)
	b.see(".moment.cited title", `line 2: B promises ballot 3, last vote "y" in ballot 2`)
	b.see(".follows path", "", "", "", "") // two promises into the proposal, and two votes out of it
	b.see(".why h3", "line 4: Phase2a breaks pcon rule value-safe")
	b.see(".action", "Phase2a breaks value-safe", "no change")

	// Line 4 holds two steps, and this violation cites the logged one.
	b.press("v")
	b.see(".why h3", "line 5: VoteFor breaks voting rule safe-at")
	b.see(".moment.cited title", `line 4: A votes for "x" in ballot 3`)
	b.see(".stopped", "failed at line 4")
	b.press("v")
	b.see(".caption span", "Step 3 of 5, implied by line 4")
}

func setsLogsSideBySide(b browser) {
	b.open(report.New(withLogs("run.jsonl")))
	b.see("figure th", "index", "A", "B")
	b.see("figure .focus", "2", "1", "2")
}

func stepsThroughTheStates(b browser) {
	const voting = ".state:last-child li:not(.removed)"
	b.open(report.New(failing("run.jsonl")))
	b.press(kb.Home + kb.ArrowLeft)
	b.see(voting, "A: 2", "B: 2", "empty")
	b.press(kb.ArrowRight)
	b.see(".action", "Phase1b", "IncreaseMaxBal")
	b.see(".removed", "B: 2", "B: 2")
	b.see(".added", "B: 3", "B: 3")
	b.press(kb.End + kb.ArrowRight)
	b.see(voting, "A: 3", "B: 3", `A: "x"`, `B: "x"`)
	b.press(kb.ArrowLeft)
	b.see(voting, "A: 3", "B: 3", `A: "x"`)
	b.see(".state:first-child li", "A: 3", "B: 3", "2a", "2b of A")
}

func followsTheMouse(b browser) {
	b.open(report.New(failing("run.jsonl")))
	for _, c := range []struct{ target, step string }{
		{".why .link", "Step 1 of 5, line 2"},
		{"[data-key=ArrowRight]", "Step 2 of 5, line 3"},
		{".levels li:last-child .link", "Step 5 of 5, line 5"},
		{".moment.inferred .pill", "Step 3 of 5, implied by line 4"},
	} {
		b.click(c.target)
		b.see(".caption span", c.step)
	}
}

func picksAmongCrowdedSlots(b browser) {
	const currentStepShows = `{
		const step = [...document.querySelectorAll(".moment:not(.future)")].at(-1), box = step.getBoundingClientRect();
		step.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2))
	}`
	b.open(report.New(with(failing("run.jsonl"), func(t *report.Trace) { t.Timelines = append(t.Timelines, crowded(t.File)) })))
	b.see("option", "0: value-safe", "crowd")
	b.press("]")
	b.see("option:checked", "crowd")
	b.see(".why *")
	b.see(".omitted", "Earlier steps left out: 5000. The states hold only what the steps shown touch.")
	b.click(".variable .link")
	if facts := evaluate[int](b, `document.querySelectorAll(".state li").length`); facts != 100 {
		b.Errorf("%d facts show once unfolded, want 100", facts)
	}
	for _, keys := range []string{kb.End, kb.Home + kb.ArrowRight} {
		b.press(keys)
		if !evaluate[bool](b, "scrollTo(0, 0);"+currentStepShows) {
			b.Errorf("after %q, the current step is out of sight", keys)
		}
	}
	b.do(chromedp.Focus(chromedp.CSS("select")))
	b.press(kb.ArrowUp)
	b.see(".caption span", "Step 3 of 5, implied by line 4")
}

func picksAmongTraces(b browser) {
	b.open(report.New(passing("a"), unreadable("b"), failing("c")))
	b.see("article h1", "b")
	b.see(".reason", "b:7: broken JSON: mend or remove the line")
	b.click("nav a:last-child")
	b.do(chromedp.WaitVisible(chromedp.CSS(".diagram")))
	b.press(kb.End)
	b.see(".caption span", "Step 5 of 5, line 5")
	b.click("nav a:first-child")
	b.do(chromedp.WaitVisible(chromedp.CSS("#trace-0")))
	b.see("article h1", "a keeps to pcon and voting")
	b.see(".caption")
}

func keepsHostileTextAsText(b browser) {
	text := strings.Join(hostile, "")
	r := tainted(text)
	b.open(report.New(r.Traces[len(r.Traces)-1]))
	b.see(".caption b", report.Printable(text+`ballot 3 proposes "x"`))
	b.see(".added", report.Printable(text+"2a"))
	b.see("img, failure, script:not(.timelines, [type=module])")
	if title := evaluate[string](b, "document.title"); !strings.HasPrefix(title, "FAIL: "+hostile[0]) {
		b.Errorf("the title is %q", title)
	}
}

func loadsAndRunsNothingElse(b browser) {
	b.open(report.New(failing("run.jsonl")))
	if got := evaluate[string](b, `getComputedStyle(document.querySelector(".states")).display`); got != "flex" {
		b.Errorf("the policy refuses the page's own style: display is %q", got)
	}
	refused := evaluate[[]string](b, `new Promise((resolve) => {
		const refused = [];
		addEventListener("securitypolicyviolation", (event) => refused.push(event.effectiveDirective) === 2 && resolve(refused.sort()));
		setTimeout(resolve, 20000, refused);
		document.body.append(
			Object.assign(document.createElement("script"), { text: "0" }),
			Object.assign(document.createElement("img"), { src: "missing.png" }));
	})`)
	if want := []string{"img-src", "script-src-elem"}; !slices.Equal(refused, want) {
		b.Errorf("the policy refused %q, want %q", refused, want)
	}
}
