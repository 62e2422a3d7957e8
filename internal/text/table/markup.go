package table

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

func each[T any](items []T, spell func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = spell(item)
	}
	return texts
}

func alignments(t Table, left, right string) []string {
	return each(t.numericColumns(), func(numeric bool) string {
		if numeric {
			return right
		}
		return left
	})
}

type markdown struct{}

func (markdown) paragraphs(w *bufio.Writer, paragraphs []Paragraph) {
	for i, p := range paragraphs {
		if i > 0 && (!p.Bullet || !paragraphs[i-1].Bullet) {
			fmt.Fprintln(w)
		}
		if p.Bullet {
			fmt.Fprint(w, "- ")
		}
		fmt.Fprintln(w, escapeMarkdown(p.Text))
	}
}

func (markdown) table(w *bufio.Writer, t Table) error {
	line := func(cells []string) { fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | ")) }
	line(each(t.Header, escapeMarkdown))
	line(alignments(t, ":--", "--:"))
	for i := range t.Len {
		line(each(t.Row(i), func(c Cell) string {
			if c.marked {
				return "**" + escapeMarkdown(c.String()) + "**"
			}
			return escapeMarkdown(c.String())
		}))
	}
	return nil
}

type latex struct{}

// The prose becomes comments, so that the output can go straight into a table environment.
func (latex) paragraphs(w *bufio.Writer, paragraphs []Paragraph) {
	for _, p := range paragraphs {
		fmt.Fprintln(w, "%", escapeLaTeX(p.Text))
	}
}

func (latex) table(w *bufio.Writer, t Table) error {
	line := func(cells []string) { fmt.Fprintf(w, "%s \\\\\n", strings.Join(cells, " & ")) }
	fmt.Fprintf(w, "\\begin{tabular}{%s}\n\\hline\n", strings.Join(alignments(t, "l", "r"), ""))
	line(each(t.Header, escapeLaTeX))
	fmt.Fprintln(w, `\hline`)
	for i := range t.Len {
		line(each(t.Row(i), func(c Cell) string {
			text := escapeLaTeX(c.String())
			if c.numeric && !math.IsNaN(c.value) {
				text = strings.ReplaceAll(text, "-", "$-$")
			}
			if c.marked {
				return `\textbf{` + text + "}"
			}
			return text
		}))
	}
	fmt.Fprintln(w, "\\hline\n\\end{tabular}")
	return nil
}

func writeCSV(w io.Writer, t Table) error {
	out := csv.NewWriter(w)
	if err := out.Write(each(t.Header, escapeCSV)); err != nil {
		return err
	}
	for i := range t.Len {
		if err := out.Write(each(t.Row(i), Cell.inFull)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func (c Cell) inFull() string {
	switch size := math.Abs(c.value); {
	case !c.numeric:
		return escapeCSV(c.text)
	case math.IsInf(c.value, 1):
		return "Inf"
	case math.IsNaN(size) || math.IsInf(size, 1): // a spreadsheet would take -Inf for a formula
		return "NA"
	case size >= 1 && size < 1e15:
		return strconv.FormatFloat(c.value, 'f', -1, 64)
	}
	return strconv.FormatFloat(c.value, 'g', -1, 64)
}
