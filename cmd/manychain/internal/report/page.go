package report

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/text/wording"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

const (
	// maxPageBytes is the size that a page stays under, so that it can be mailed.
	maxPageBytes = 7_500_000
	// On a phone a panel takes the whole width or half. One that would shrink so much as to be
	// unreadable is drawn a second time.
	fullWidth  = 500
	phoneWidth = 380
)

type pageView struct {
	Title, Size string
	Verdict     verdictView
	Reasons     []reasonView
	Caption     string
	Tables      []tableView
	Sections    []sectionView
	Provenance  []Entry
	Style       template.CSS
	Script      template.JS
	ScriptHash  string
}

type sectionView struct {
	section
	Plates []plateView
}

type plateView struct {
	*plate
	Rows   [][]panelView
	Legend []figure.Key
	bytes  int
}

type panelView struct {
	Label, Shape string
	Width        float64
	Wide, Narrow template.HTML
}

// Page returns the report as one HTML file that loads nothing else.
func (r *Report) Page(ctx context.Context) ([]byte, error) { return r.pageWithin(ctx, maxPageBytes) }

func (r *Report) pageWithin(ctx context.Context, limit int) ([]byte, error) {
	layout, err := template.New("page").Funcs(template.FuncMap{"hex": figure.Hex}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	drawn := make([]plateView, len(r.plates()))
	err = r.eachPlate(ctx, func(_ context.Context, i int, p *plate) (err error) {
		drawn[i], err = p.view()
		return err
	})
	if err != nil {
		return nil, err
	}
	view := r.layOut(drawn)
	for {
		var page bytes.Buffer
		if err := layout.Execute(&page, view); err != nil {
			return nil, err
		}
		if page.Len() <= limit || !dropPictures(drawn, page.Len()-limit) {
			return page.Bytes(), nil
		}
	}
}

// dropPictures frees at least so many bytes, taking the largest pictures first and leaving their
// headings. It reports whether there was anything to drop.
func dropPictures(drawn []plateView, excess int) (dropped bool) {
	for excess > 0 && len(drawn) > 0 {
		largest := &drawn[0]
		for i := range drawn {
			if drawn[i].bytes >= largest.bytes {
				largest = &drawn[i]
			}
		}
		if largest.bytes == 0 {
			break
		}
		excess -= largest.bytes
		heading := *largest.plate
		heading.Caption = "This plot is left out to keep the page small enough to mail. `manychain report --figures DIR` writes it as a file."
		*largest, dropped = plateView{plate: &heading}, true
	}
	return dropped
}

// layOut arranges the page. Its sections share the storage of drawn.
func (r *Report) layOut(drawn []plateView) pageView {
	script := strings.ReplaceAll(pageScript, "\r\n", "\n") // as a browser hashes it, whatever line ends the checkout has
	hash := sha256.Sum256([]byte(script))
	view := pageView{
		Title:      figure.Shorten(r.input.Title, 200),
		Size:       fmt.Sprintf("%s of %s, %s", wording.Count(r.input.Draws.Chains(), "chain"), wording.Count(r.input.Draws.Len(), "draw"), wording.Count(len(r.ranked), "variable")),
		Verdict:    r.verdict(),
		Reasons:    r.reasons(),
		Style:      template.CSS(pageStyle),
		Script:     template.JS(script),
		ScriptHash: "sha256-" + base64.StdEncoding.EncodeToString(hash[:]),
	}
	view.Caption, view.Tables = r.tables()
	for _, entry := range r.input.Provenance {
		view.Provenance = append(view.Provenance, Entry{entry.Name, figure.Shorten(entry.Value, 20_000)})
	}
	for _, s := range r.sections {
		plates := drawn[:len(s.plates)]
		for i := range plates {
			if slices.Equal(plates[i].Legend, s.Legend) {
				plates[i].Legend = nil
			}
		}
		view.Sections, drawn = append(view.Sections, sectionView{s, plates}), drawn[len(s.plates):]
	}
	return view
}

// view draws each panel on its own, so that the page can rearrange them to suit the screen.
func (p *plate) view() (plateView, error) {
	view := plateView{plate: p}
	for _, key := range p.figure.Legend {
		key.Label = figure.Shorten(key.Label, nameLength)
		view.Legend = append(view.Legend, key)
	}
	for _, row := range p.figure.Rows() {
		var panels []panelView
		rest := float64(rowWidth)
		for _, panel := range row {
			drawn, err := viewPanel(panel)
			if err != nil {
				return view, err
			}
			panels, rest = append(panels, drawn), rest-panel.Width
			view.bytes += len(drawn.Wide) + len(drawn.Narrow)
		}
		if rest >= 1 {
			panels = append(panels, panelView{Shape: "gap", Width: rest})
		}
		view.Rows = append(view.Rows, panels)
	}
	return view, nil
}

func viewPanel(panel figure.Panel) (view panelView, err error) {
	view = panelView{Shape: "gap", Width: panel.Width}
	if len(panel.Layers) == 0 {
		return view, nil
	}
	view.Label = figure.Shorten(panel.Description(), 2*nameLength)
	if view.Wide, err = panel.Inline(); err != nil {
		return view, err
	}
	switch {
	case panel.Width <= smallWidth:
		view.Shape = "small"
	case panel.Width <= rowWidth/4:
		view.Shape, panel.Width, panel.Height = "small", smallWidth, min(panel.Height, smallWidth)
		view.Narrow, err = panel.Inline()
	case panel.Width <= rowWidth/3:
		view.Shape = "medium"
	case panel.Width <= fullWidth:
		view.Shape = "broad"
	default:
		view.Shape, panel.Width, panel.Height = "full", phoneWidth, min(panel.Height, 260)
		view.Narrow, err = panel.Inline()
	}
	return view, err
}
