package datafile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func TestWorkbook(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	f := excelize.NewFile()
	must(f.SetSheetRow("Sheet1", "A1", &[]any{"Version", 2}))
	_, err := f.NewSheet("Data")
	must(err)
	must(f.SetSheetRow("Data", "B1", &[]any{"Monthly sales"}))
	must(f.SetSheetRow("Data", "B3", &[]any{"Month", "Sales\n\"net\""}))
	want := []float64{1234.5678, -0.125, 1.234, 7, 1e-20, 40000}
	for i, y := range want {
		must(f.SetSheetRow("Data", fmt.Sprint("B", i+4), &[]any{time.Date(2024, time.Month(i+1), 1, 0, 0, 0, 0, time.UTC), y}))
	}
	for column, format := range map[string]string{"B": "mmm-yy", "C": `#,##0 "days";[Red](#,##0)`} {
		style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &format})
		must(err)
		must(f.SetCellStyle("Data", column+"4", column+"9", style))
	}
	content, err := f.WriteToBuffer()
	must(err)
	c := mustRead(t, content.String(), "")
	if !slices.Equal(c.Values, want) || c.Name != `Sales "net"` || len(c.Times) != 6 || c.Times[1] != "2024-02-01" || c.Line(0) != 4 {
		t.Errorf("got %+v", c)
	}
}

func zipped(parts map[string]string) string {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, _ := archive.Create(name)
		_, _ = io.WriteString(w, parts[name])
	}
	_ = archive.Close()
	return content.String()
}

// book returns a workbook whose sheets, named S1, S2 and so on, have these rows of XML.
func book(settings string, sheets ...string) string {
	parts := map[string]string{
		"_rels/.rels":    `<Relationships><Relationship Id="a" Type="x/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/strings.xml": `<sst><si><r><t>ra</t></r><r><t>in</t></r><rPh><t>ame</t></rPh></si></sst>`,
		"xl/styles.xml":  `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
	}
	list, related := "", `<Relationship Id="s" Type="x/sharedStrings" Target="/xl/strings.xml"/><Relationship Id="t" Type="x/styles" Target="styles.xml"/>`
	for i, rows := range sheets {
		list += fmt.Sprintf(`<sheet name="S%d" r:id="r%[1]d"/>`, i+1)
		related += fmt.Sprintf(`<Relationship Id="r%d" Type="x/worksheet" Target="sheet%[1]d.xml"/>`, i+1)
		parts[fmt.Sprintf("xl/sheet%d.xml", i+1)] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
	}
	parts["xl/workbook.xml"] = `<workbook xmlns:r="r">` + settings + "<sheets>" + list + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + related + "</Relationships>"
	return zipped(parts)
}

func numberRows(numbers string) (rows string) {
	for number := range strings.FieldsSeq(numbers) {
		rows += "<row><c><v>" + number + "</v></c></row>"
	}
	return rows
}

func TestWorkbookCells(t *testing.T) {
	const (
		heading = `<row><c t="s"><v>0</v></c></row>`
		zero    = "<row><c><f>B1</f><v>0</v></c></row>"
		onLoad  = `<calcPr fullCalcOnLoad="1"/>`
		dated   = `<row><c s="1"><v>100</v></c><c><v>5.5</v></c></row><row><c s="1"><v>101</v></c><c><v>3</v></c></row>`
	)
	start := heading + numberRows("5.5 3")
	two := book("", start, numberRows("8 1 4"))
	checkAll(t, []fileCase{
		{"shared text", book("", start), column("rain"), "5.5 3", "", ""},
		{"dates from 1900", book("", dated), Options{}, "5.5 3", "1900-04-09 1900-04-10", ""},
		{"dates from 1904", book(`<workbookPr date1904="1"/>`, dated), Options{}, "5.5 3", "1904-04-10 1904-04-11", ""},
		{"a formula without a result", book("", start+"<row><c><f>A2</f><v/></c></row>"), Options{}, "", "", "line 4|without its result"},
		{"nothing but such formulas", book("", heading+strings.Repeat("<row><c><f>B2</f></c></row>", 3)), Options{}, "", "", "line 2|without its result"},
		{"a formula that gives no text", book("", start+`<row><c t="str"><f>""</f><v></v></c></row>`+numberRows("8")), Options{}, "5.5 3 8", "", "empty line"},
		{"a result of 0", book("", start+zero), Options{}, "5.5 3 0", "", ""},
		{"0 in place of every result", book(onLoad, start+zero+zero), Options{}, "", "", "without its result"},
		{"0 among other results", book(onLoad, start+zero+"<row><c><f>B2</f><v>2</v></c></row>"), Options{}, "5.5 3 0 2", "", ""},
		{"a hidden row", book("", start+`<row hidden="1"><c><v>8</v></c></row>`), Options{}, "5.5 3 8", "", "1 hidden row"},
		{"far cells", book("", start+`<row r="1000000"><c><v>8</v></c><c r="XFD1000000" t="str"><v>x</v></c></row>`), column("1"), "5.5 3 8", "", ""},
		{"broken XML", book("", start+"<row><c><v>8</c></row>"+numberRows("1")), Options{}, "", "", "damaged"},
		{"rows out of order", book("", start+`<row r="2"><c><v>8</v></c></row>`), Options{}, "", "", "damaged"},
		{"text that is lost", book("", start+`<row><c t="s"><v>7</v></c></row>`), Options{}, "", "", "damaged"},
		{"a damaged sheet before a sound one", book("", "<row>", start), Options{}, "", "", "damaged"},
		{"the first sheet", two, Options{}, "5.5 3", "", `--sheet from 1 "S1", 2 "S2"`},
		{"a sheet by name", two, Options{Sheet: "s2"}, "8 1 4", "", ""},
		{"a sheet by number", two, Options{Sheet: "2"}, "8 1 4", "", ""},
		{"no such sheet", two, Options{Sheet: "3"}, "", "", `no sheet "3"`},
		{"no workbook", "y\n5\n3\n", Options{Sheet: "1"}, "5 3", "", "no effect"},
		{"another archive", zipped(map[string]string{"data.csv": clean}), Options{}, "", "", `unzip it|"data.csv"`},
	})
}

func TestNoFlippedBitChangesTheSeries(t *testing.T) {
	sound := book("", `<row><c t="s"><v>0</v></c></row>`+numberRows("5.5 3 8 1 4 9"), numberRows("1 2 7 4 5"), numberRows("6 6 1 3 2"))
	want := mustRead(t, sound, "").Values
	for bit := 0; bit < 8*len(sound); bit += 7 {
		content := []byte(sound)
		content[bit/8] ^= 1 << (bit % 8)
		if c, err := read(string(content), ""); err == nil && !slices.Equal(c.Values, want) {
			t.Fatalf("bit %d gave %v", bit, c.Values)
		}
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(`<row r="2"><c r="B2" t="s"><v>0</v></c></row><row><c s="1"><v>45000</v></c><c><f>A1</f><v>1</v></c><c t="inlineStr"><is><t>a</t></is></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if _, err := read(book("", rows), ""); err != nil && !strings.Contains(err.Error(), "standard input") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
