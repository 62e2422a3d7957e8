// Package xlsx reads the cells of an .xlsx workbook as text.
//
// Spreadsheet libraries repair what they can, and so return part of a damaged sheet without an
// error. This reader checks every checksum and element of the parts that it uses, tells a formula
// without a saved result from an empty cell, and needs no memory for empty cells.
package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
)

// Workbook is an open workbook.
type Workbook struct {
	// Sheets lists the worksheets in the order of their tabs.
	Sheets []Sheet

	parts      archive
	strings    []string
	dateStyles []bool
	from1904   bool
	// recalculates is set by programs that leave the formulas for the spreadsheet to work out.
	recalculates bool
}

// Sheet is one tab of a workbook.
type Sheet struct {
	Name   string
	Hidden bool

	part string
}

type workbookPart struct {
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		OnLoad bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

// Open reads all of a workbook but its sheets' cells.
func Open(content []byte) (*Workbook, error) {
	parts, err := openArchive(content)
	if err != nil {
		return nil, err
	}
	top, err := parts.related("")
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(top, func(r relationship) bool { return r.Type == "officeDocument" })
	if i < 0 {
		return nil, errors.New("it has no list of sheets")
	}
	w := &Workbook{parts: parts}
	return w, w.load(top[i].Target)
}

func (w *Workbook) load(name string) error {
	book, err := decodePart[workbookPart](w.parts, name)
	if err != nil {
		return err
	}
	w.from1904, w.recalculates = book.Properties.From1904, book.Calculation.OnLoad
	related, err := w.parts.related(name)
	if err != nil {
		return err
	}
	byID := map[string]relationship{}
	for _, r := range related {
		byID[r.ID] = r
		switch {
		case r.Type == "styles" && w.dateStyles == nil:
			w.dateStyles, err = readDateStyles(w.parts, r.Target)
		case r.Type == "sharedStrings" && w.strings == nil && w.parts.has(r.Target):
			// Some writers list this part without storing it. A cell that needs it is then an error.
			var shared sharedStrings
			err = w.parts.stream(r.Target, &shared)
			w.strings = shared.items
		}
		if err != nil {
			return err
		}
	}
	for _, sheet := range book.Sheets {
		r, found := byID[sheet.ID]
		if !found {
			return fmt.Errorf("its sheet %q is missing", sheet.Name)
		}
		if r.Type == "worksheet" {
			w.Sheets = append(w.Sheets, Sheet{Name: sheet.Name, Hidden: sheet.State != "" && sheet.State != "visible", part: r.Target})
		}
	}
	return nil
}

// richText joins the runs of a string, without the pronunciation that Japanese workbooks add.
type richText struct {
	text     []byte
	phonetic bool
}

func (r *richText) start(name string) { r.phonetic = r.phonetic || name == "rPh" }

func (r *richText) end(name string, text []byte) {
	const longest = 128 << 10 // bytes, which hold the 32,767 characters that a cell may have
	if name == "rPh" {
		r.phonetic = false
	} else if name == "t" && !r.phonetic && len(r.text) < longest {
		r.text = append(r.text, text...)
	}
}

func (r *richText) take() string {
	text := string(r.text)
	r.text = r.text[:0]
	return text
}

type sharedStrings struct {
	items []string
	item  richText
	size  int
}

func (s *sharedStrings) start(element xml.StartElement) error {
	s.item.start(element.Name.Local)
	return nil
}

func (s *sharedStrings) end(name string, text []byte) error {
	const overhead = 64 // bytes for a string's place in a growing list
	s.item.end(name, text)
	if name == "si" {
		s.size += overhead + len(s.item.text)
		s.items = append(s.items, s.item.take())
	}
	if s.size > largestText {
		return ErrTooLarge
	}
	return nil
}
