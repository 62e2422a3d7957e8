package datafile

import (
	"fmt"
	"strings"
	"testing"
)

// labelled gives the labels, between bars, the values 1.5, 2.5 and so on.
func labelled(labels string) string {
	content := "date,v\n"
	for i, label := range strings.Split(labels, "|") {
		content += fmt.Sprintf("%s,%d.5\n", label, i+1)
	}
	return content
}

func TestDatesThatOnlyTheirColumnProves(t *testing.T) {
	for labels, times := range map[string]string{
		"95-Feb|95-Jan|94-Dec|94-Nov":                     "1994-11 1995-02",
		"1-Feb|1-Jan|Dec-00|Nov-00":                       "2000-11 2001-02",
		"Feb 00|Jan 00|Dec 99|Nov 99":                     "1999-11 2000-02",
		"Feb '95|Jan '95|Dec '94|Nov '94":                 "1994-11 1995-02",
		"02/95|01/95|12/94|11/94":                         "1994-11 1995-02",
		"02.1995|01.1995|12.1994|11.1994":                 "1994-11 1995-02",
		"1995:02|1995:01|1994:12|1994:11":                 "1994-11 1995-02",
		"95M02|95M01|94M12|94M11":                         "1994-11 1995-02",
		"1995:2|1995:1|1994:4|1994:3":                     "1994-Q3 1995-Q2",
		"95Q2|95Q1|94Q4|94Q3":                             "1994-Q3 1995-Q2",
		"1995-II|1995-I|1994-IV|1994-III":                 "1994-Q3 1995-Q2",
		"23-01-02|23-01-01|22-12-31|22-12-30":             "2022-12-30 2023-01-02",
		"31-12-23|31-12-22|31-12-21|31-12-20":             "2020-12-31 2023-12-31",
		"Week 4 2020|Week 3 2020|Week 2 2020|Week 1 2020": "2019-12-30 2020-01-20",
		"Thu Feb  9 10:00:00 2023|Wed Feb  8 10:00:00 2023|Tue Feb  7 10:00:00 2023|Mon Feb  6 10:00:00 2023": "2023-02-06T10:00:00 2023-02-09T10:00:00",
		"Summer 2020|Spring 2020|Autumn 2019|Summer 2019":                                                     "",
		"2015-2019|2010-2014|2005-2009|2000-2004":                                                             "",
		"FY01|FY00|FY99|FY98": "",
	} {
		t.Run(labels, fileCase{content: labelled(labels), values: "4.5 3.5 2.5 1.5", times: times, says: "turned round"}.check)
	}
}

func TestLabelsThatAreNoDatesKeepTheirOrder(t *testing.T) {
	for _, labels := range []string{"30-Jan|31-Jan|1-Feb|2-Feb", "01/30|01/31|02/01|02/02", "Spring 2019|Autumn 2019|Spring 2020|Autumn 2020", "a 2020|b 2018|c 2019|d 2017"} {
		t.Run(labels, fileCase{content: labelled(labels), values: "1.5 2.5 3.5 4.5", says: "No times were understood"}.check)
	}
}

func TestFootnotesUnderAShortTable(t *testing.T) {
	checkAll(t, []fileCase{
		{name: "footnotes", content: "year,v\n2001,1.5\n2002,2.5r\n2003,3.5p\n1) revised in 2005,\nSource: 2005,\n", values: "1.5 2.5 3.5", times: "2001 2003", says: "footnote mark"},
		{name: "a multiple is no footnote", content: "year,v\n2001,1.5\n2002,2.5b\n2003,3.5\n", says: "not a number"},
	})
}
