package datafile

import (
	"fmt"
	"strings"
	"testing"
)

// fileCase is a file with made-up numbers, and what must come of it.
type fileCase struct {
	name, content string
	options       Options
	// values is empty if the file must be refused. times has the first and the last.
	values, times string
	// says lists words of the notes or the error, between bars. Those after a ! must be absent.
	says string
}

func (c fileCase) check(t *testing.T) {
	t.Helper()
	c.options.Stdin = strings.NewReader(c.content)
	got, err := Read("-", c.options)
	var values, times, said string
	if err != nil {
		said = err.Error()
	} else {
		values, said = strings.Trim(fmt.Sprint(got.Values), "[]"), strings.Join(got.Notes, "\n")
		if got.Times != nil {
			times = got.Times[0] + " " + got.Times[len(got.Times)-1]
		}
	}
	t.Log(said)
	if values != c.values || times != c.times {
		t.Errorf("got %q at %q, want %q at %q", values, times, c.values, c.times)
	}
	for words := range strings.SplitSeq(c.says, "|") {
		if words, absent := strings.CutPrefix(words, "!"); strings.Contains(said, words) == absent {
			t.Errorf("wrong about %q", words)
		}
	}
}

func checkAll(t *testing.T, cases []fileCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, c.check)
	}
}

func column(name string) Options { return Options{Column: name} }

const (
	twelve     = "1 2 3 4 5 6 7 8 9 10 11 12"
	nextTwelve = "13 14 15 16 17 18 19 20 21 22 23 24"
	months     = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
)

func commas(text string) string { return strings.ReplaceAll(text, " ", ",") }

const (
	countries = `"Data Source","Made-up Indicators",

"Last Updated Date","2024-06-28",

"Country Name","Country Code","Indicator Name","Indicator Code","2000","2001","2002","2003",
"Aland","ALA","Growth (annual %)","GR.ZG","","1.5","2.5","-0.5",
"Borea, The","BOR","Growth (annual %)","GR.ZG","3.5","4.25","","6.5",
"Cimmeria","CIM","Growth (annual %)","GR.ZG","","","","",
`
	stacked = `"Title","Output index"
"CDID","AB12"
"PreUnit",""
"Unit","Index, base year = 100"
"Release date","22-12-2023"
"Next release","28 March 2024"
"2021","410"
"2022","430"
"2022 Q3","108"
"2022 Q4","109"
"2023 Q1","111"
"2022 NOV","35.5"
"2022 DEC","36.5"
"2023 JAN","34.5"
`
	anomalies = `   MADE-UP TEMPERATURE INDEX in 0.01 degrees     base period: 1951-1980

   Notes: 1950 DJF = Dec 1949 - Feb 1950 ;  ***** = missing
                                                                   AnnMean
Year   Jan  Feb  Mar  Apr  May  Jun  Jul  Aug  Sep  Oct  Nov  Dec    J-D D-N    Year
1999     1    2    3    4    5    6    7    8    9   10   11   12     -6 ***    1999

Year   Jan  Feb  Mar  Apr  May  Jun  Jul  Aug  Sep  Oct  Nov  Dec    J-D D-N    Year
2000    13   14   15   16   17   18   19   20   21   22   23   24     18  17    2000
2001    25   26   27   28   29   30   31   32   33   34 **** ****     29 ***    2001
Year   Jan  Feb  Mar  Apr  May  Jun  Jul  Aug  Sep  Oct  Nov  Dec    J-D D-N    Year

Divide by 100 to get degrees.
Example      --      Table Value :      40
        change :    0.40 deg-C  or  0.72 deg-F
`
	station = `Somewhere
Location: 450900E 207200N, Lat 51.761 Lon -1.262, 63 metres amsl
Estimated data is marked with a * after the value.
   yyyy  mm   tmax    tmin      af    rain     sun
              degC    degC    days      mm   hours
   1999  11    8.4     2.7       4    62.8     ---
   1999  12    3.2    -1.8      19    29.3     ---
   2000   1    7.7*   -0.6      20    25.9    55.1#
   2000   2   12.6     4.5       0    60.1    70.2#
   2000   3   16.8     6.1       0    59.5   101.0#  Provisional
`
	byMonth = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,J-D\n"
)

// published has the forms in which agencies and programs give out series.
var published = []fileCase{
	{"years by months", "Made-up means\n" + byMonth + "2001," + commas(twelve) + ",6.5\n2002,-.18,.5" + strings.Repeat(",***", 11) + "\n", Options{},
		twelve + " -0.18 0.5" + strings.Repeat(" NaN", 10), "2001-01 2002-12", `years by months|"J-D"|title row`},
	{"years by months, newest first", byMonth + "2002," + commas(nextTwelve) + ",1\n2001," + commas(twelve) + ",2\nMean," + commas(twelve) + ",3\n", Options{},
		twelve + " " + nextTwelve, "2001-01 2002-12", "without a year on line 4"},
	{"years by months, aligned", anomalies, Options{}, twelve + " " + nextTwelve + " 25 26 27 28 29 30 31 32 33 34 NaN NaN", "1999-01 2001-12", `"D-N"|line 13`},
	{"one column of it", anomalies, column("J-D"), "-6 18 29", "1999 2001", "repeated header|from line 13"},
	{"years by numbered months", "year;1;2;3;4;5;6;7;8;9;10;11;12\n2001;0,5" + strings.ReplaceAll(twelve[1:], " ", ";") + "\n2002;7;;;;;;;;;;;\n", Options{},
		"0.5" + twelve[1:] + " 7", "2001-01 2002-01", ""},
	{"years by quarters", "Series,Year,Qtr1,Qtr2,Qtr3,Qtr4,Annual\nX1,2001,1.5,2,3,4,9\nX1,2002,5,6(P),,,\n", Options{}, "1.5 2 3 4 5 6", "2001-Q1 2002-Q2", `"Series", "Annual"|footnote`},
	{"water years", "Year," + commas(months[36:]+" "+months[:35]) + "\n2001," + commas(twelve) + "\n", Options{}, twelve, "2001-10 2002-09", "run into the next"},
	{"years by months without a header", " 2001 2003\n2001 " + twelve + "\n2002 " + nextTwelve + "\n2003 5" + strings.Repeat(" -99.99", 11) + "\n  -99.99\n Made-up index\n from the year 2001 on\n", Options{},
		twelve + " " + nextTwelve + " 5" + strings.Repeat(" NaN", 11), "2001-01 2003-12", "no header|-99.99"},
	{"two stations by months", "Station," + byMonth + "A,2001," + commas(twelve) + ",1\nB,2001," + commas(twelve) + ",1\n", Options{}, "", "", "2001 twice|--column"},
	{"numbers that touch", "Year " + months + "\n2001 " + twelve + "\n2002 0.5" + strings.Repeat("-999.9", 11) + "\n", Options{}, twelve + " 0.5" + strings.Repeat(" NaN", 11), "2001-01 2002-12", "-999.9"},
	{"a mistyped year", byMonth + "2001," + commas(twelve) + ",1\n20o2," + commas(twelve) + ",1\n", Options{}, "", "", `line 3: "20o2" is not a year`},
	{"a mistyped month", byMonth + "2001," + commas(twelve) + ",1\n2002,1,x,3\n", Options{}, "", "", `line 3: "x" is not a number`},
	{"a short year inside", "Year " + months + "\n2001 " + twelve + "\n2002 1 2 3\n2003 " + twelve + "\n", Options{}, "", "", "line 3 does not have one cell"},
	{"quarters by years", "Quarter,2001,2002,2003\nQ1,1,5,9\nQ2,2,6,10\nQ3,3,7,11\nQ4,4,8,12\nTotal,10,26,42\n", Options{}, twelve, "2001-Q1 2003-Q4", "closing row"},
	{"questions are no quarters", "born,Q1,Q2,Q3,Q4,Q5\n1990,1,2,3,4,5\n1985,5,3,3,1,2\n1999,2,2,5,1,1\n", Options{}, "", "", "several columns"},

	{"R by months", "> x\n     Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec\n1949                                     119 104 118\n1950 115 126                                        \n", Options{},
		"119 104 118 115 126", "1949-10 1950-02", ""},
	{"R by quarters, unaligned", " Qtr1 Qtr2 Qtr3 Qtr4\n1960 84.8 120.1\n1961 160.1 124.9 84.8 116.9\n1962 169.7\n", Options{}, "84.8 120.1 160.1 124.9 84.8 116.9 169.7", "1960-Q3 1962-Q1", ""},
	{"R wrapped", "     Jan Feb Mar Apr May Jun Jul Aug Sep Oct\n1959                                     1.5\n1960 4.5  NA                                \n     Nov Dec\n1959 2.5 3.5\n1960        \n", Options{},
		"1.5 2.5 3.5 4.5 NaN", "1959-10 1960-02", ""},
	{"R without years", "  Qtr1 Qtr2 Qtr3 Qtr4\n1    5    3    8    1\n2    4\n", Options{}, "5 3 8 1 4", "0001-Q1 0002-Q1", ""},
	{"R by years", "Time Series:\nStart = 1871 \nEnd = 1875 \nFrequency = 1 \n[1] 1120 1160  963\n[4]   NA 1210\n", Options{}, "1120 1160 963 NaN 1210", "1871 1875", "printed by R|!title"},
	{"R by half-years", "Time Series:\nStart = c(1990, 2) \nEnd = c(1991, 2) \nFrequency = 2 \n[1] 5 3 8\n", Options{}, "5 3 8", "1990.5 1991.5", ""},
	{"R vector", " [1] 5.5 3.0\n [3] 8.0\n", Options{}, "5.5 3 8", "", ""},
	{"R vector with a line lost", "[1] 5 3\n[5] 8 1\n", Options{}, "", "", "line 2 should start with [3]"},
	{"R with several series", "         killed drivers\nNov 1969    107    1687\nDec 1969     97    1508\nJan 1970    102    1507\n", column("killed"), "107 97 102", "1969-11 1970-01", ""},
	{"R with decimal times", "Time Series:\nStart = c(1991, 130) \nEnd = c(1991, 133) \nFrequency = 260 \n             DAX    SMI\n1991.496 1628.75 1678.1\n1991.500 1613.63 1688.5\n1991.504 1606.51 1678.6\n1991.508 1621.04 1684.1\n", column("SMI"),
		"1678.1 1688.5 1678.6 1684.1", "1991.496 1991.508", ""},

	{"countries by years, a row", countries, column("borea, the"), "3.5 4.25 NaN 6.5", "2000 2003", "line 7|2 other rows"},
	{"countries by years, a code", countries, column("ALA"), "1.5 2.5 -0.5", "2001 2003", ""},
	{"countries by years, a year", countries, column("2001"), "1.5 4.25 NaN", "", ""},
	{"countries by years, no choice", countries, Options{}, "", "", `such as "Aland"|5 "2000"`},
	{"countries by years, a shared label", countries, column("GR.ZG"), "", "", "lines 6 and 7"},
	{"one country", "Name,Code,1990 [YR1990],1991 [YR1991],1992 [YR1992]\nAland,ALA,1.5,..,2.5\n,,,,\nData from database: made up,,,,\nLast Updated: 06/28/2024,,,,\n", Options{}, "1.5 NaN 2.5", "1990 1992", ""},
	{"keys and flags", "freq,unit,geo\\TIME_PERIOD\t2023-Q3 \t2023-Q2 \t2023-Q1 \t2022-Q4 \nQ,PC,XA\t3.1 p\t: c\t2.5 be\t2 \nQ,PC,XB\t: \t1 \t1.5 \t7 \n", column("XA"), "2 2.5 NaN 3.1", "2022-Q4 2023-Q3", "turned round|footnote"},
	{"years alone as headings", "2001,2002,2003\n5.5,2100,7\n4.5,1990,8\n", column("2"), "2100 1990", "", ""},
	{"uneven years as headings", "Name,2010,2019\nAa,5.5,3\nBb,4.5,8\n", column("2019"), "3 8", "", ""},
	{"a year over one column", "2023\n5.5\n3\n8\n", Options{}, "5.5 3 8", "", "2023 is a number"},
	{"a value that is like a year", "2000\n1500.5\n900\n30\n", Options{}, "2000 1500.5 900 30", "", "if it is a heading"},
	{"years above values of their size", "Country,2019,2020\nA,1800,1900\nB,2500,2600\nC,900,800\n", column("2"), "1800 2500 900", "", "2019 is a number"},
	{"years of birth", "Ann,1990\nBo,1985\nCy,2001\n", Options{}, "1990 1985 2001", "", ""},
	{"a number as a heading", "Prices,yen\ndate,7203\n2024-01-02,5.3\n2024-01-03,7.7\n", column("7203"), "5.3 7.7", "2024-01-02 2024-01-03", "7203 is a number"},
	{"numbers as headings", "id,10,20,50\n1,5.5,3,2\n2,4.5,8,1\n3,1,1,1\n", column("20"), "3 8 1", "", ""},

	{"stacked frequencies", stacked, Options{}, "35.5 36.5 34.5", "2022-11 2023-01", `"Output index"|frequencies|other 5`},
	{"stacked, quarters", stacked, Options{Time: "quarters"}, "108 109 111", "2022-Q3 2023-Q1", ""},
	{"stacked, years", stacked, Options{Time: "years"}, "410 430", "2021 2022", ""},
	{"a yearly average as a period", "Id,Year,Period,Value\nA,2024,M01,5\nA,2024,M02,3\nA,2023,M11,8\nA,2023,M12,1\nA,2023,M13,4.5\n", Options{}, "8 1 5 3", "2023-11 2024-02", "frequencies|sorted"},
	{"a second table below", "Made from a database\n\n,Mkt,RF\n192611, 2.96,0.22\n192612, 2.64,0.25\n192701, 0.36,0.23\n192702, -3.24,0.32\n\n Annual Factors: January-December\n,Mkt,RF\n  1927, 29.47,3.12\n\nCopyright 2024\n", column("mkt"),
		"2.96 2.64 0.36 -3.24", "1926-11 1927-02", "from line 9"},
	{"captions among the rows", "date,y\nBefore,\n2020-01,5\n2020-02,3\nAfter the change,\n2020-03,8\n", Options{}, "5 3 8", "2020-01 2020-03", "After the change"},

	{"parts of a date", "# gas\n2001 11 2001.875 371.4\n2001 12 2001.958 -99.99\n2002 1 2002.042 372.2\n2002 2 2002.125 370.9\n", Options{}, "371.4 NaN 372.2 370.9", "2001-11 2002-02", "-99.99|!repeat"},
	{"parts with days", "1974;05;30;333.5\n1974;05;31;333.1\n1974;06;01;334.2\n1974;06;02;332.9\n", Options{}, "333.5 333.1 334.2 332.9", "1974-05-30 1974-06-02", "!repeat"},
	{"parts with hours, newest first", "YEAR,MO,DY,HR,T\n2020,1,2,1,4.5\n2020,1,2,0,3.5\n2020,1,1,23,8.5\n", column("T"), "8.5 3.5 4.5", "2020-01-01T23:00:00 2020-01-02T01:00:00", ""},
	{"days of the year", "YEAR,DOY,rain\n2020,365,0\n2020,366,250.5\n2021,1,-999\n2021,2,1200\n", Options{}, "0 250.5 NaN 1200", "2020-12-30 2021-01-02", ""},
	{"weeks under falling years", "year,week,cases\n2022,1,7\n2022,2,9\n2021,51,3\n2021,52,15\n", Options{}, "3 15 7 9", "2021-12-20 2022-01-10", ""},
	{"three-month seasons", "SEAS YR ANOM\nOND 1950 -1.5\nNDJ 1950 -1.3\nDJF 1951 -0.8\n", Options{}, "-1.5 -1.3 -0.8", "1950-11 1951-01", ""},
	{"the year last", "30 12 2019 5.5\n31 12 2019 3.5\n1 1 2020 4.5\n2 1 2020 1.5\n", Options{}, "5.5 3.5 4.5 1.5", "2019-12-30 2020-01-02", ""},
	{"the month before the year", "2 2020 5.5\n1 2020 3.5\n12 2019 4.5\n11 2019 1.5\n", Options{}, "1.5 4.5 3.5 5.5", "2019-11 2020-02", ""},
	{"sites are no half-years", "year,site,y\n2001,S1,5\n2001,S2,3\n2001,S3,8\n2002,S1,1\n", Options{}, "5 3 8 1", "2001 2002", `"site"`},
	{"yearly totals among months", "Year,Month,y\n2021,Nov,1\n2021,Dec,7\n2021,Total,8\n2022,Jan,5\n", Options{}, "1 7 5", "2021-11 2022-01", "frequencies"},
	{"quarters in Roman numerals", "Year,I,II,III,IV\n2001,5,3,8,1\n", Options{}, "5 3 8 1", "2001-Q1 2001-Q4", ""},
	{"a merged year", "Year,Quarter,y\n2001,Q3,5\n,Q4,3\n2002,Q1,8\n,Q2,1\n", Options{}, "5 3 8 1", "2001-Q3 2002-Q2", ""},
	{"counts beside years are no months", "2001 3 5.5\n2002 7 4.5\n2003 9 6.5\n", column("3"), "5.5 4.5 6.5", "2001 2003", ""},
	{"unknown parts under falling years", "year,part,y\n2002,early,5\n2002,late,3\n2001,early,8\n2001,late,1\n", Options{}, "5 3 8 1", "", "order within each is unknown"},
	{"a station", station, column("tmax"), "8.4 3.2 7.7 12.6 16.8", "1999-11 2000-03", `footnote|"Provisional"`},
	{"its sunshine", station, column("sun"), "NaN NaN 55.1 70.2 101", "1999-11 2000-03", `"---"`},
	{"a day and a clock", "Date;Time;kW\n17/12/2006;00:00:00;4,2\n16/12/2006;23:59:00;?\n16/12/2006;23:58:00;5,3\n", Options{}, "5.3 NaN 4.2", "2006-12-16T23:58:00 2006-12-17T00:00:00", "!repeat"},
	{"constant dates", "realtime_start,date,value\n2024-03-11,2023-02-01,3.1\n2024-03-11,2023-01-01,3.3\n", Options{}, "3.3 3.1", "2023-01-01 2023-02-01", "realtime_start|!repeat"},
	{"a constant date and years", "updated,year,value\n2024-03-11,2002,3.1\n2024-03-11,2001,3.3\n", Options{}, "3.3 3.1", "2001 2002", ""},
	{"two series", "geo,year,y\nA,2001,1\nA,2002,5\nA,2003,2\nB,2001,7\nB,2002,3\nB,2003,9\n", Options{}, "1 5 2 7 3 9", "", "several series"},
	{"fiscal years", "season,y\n2011-12,5\n2010-11,3\n2009-10,8\n", Options{}, "8 3 5", "2009 2011", "fiscal|!gap"},
	{"fiscal years in full", "fy,y\n1998/1999,5\n1999/00,3\nFY 2000–01*,8\n", Options{}, "5 3 8", "1998 2000", ""},
	{"months that look fiscal", "month,y\n2009-09,5\n2009-10,3\n2009-11,8\n", Options{}, "5 3 8", "2009-09 2009-11", ""},
	{"French months", "mois;valeur\nmars 2024;1,4\nf\xe9vrier 2024;1,7\njanv. 2024;1,2\ndécembre 2023;1\n", Options{}, "1 1.2 1.7 1.4", "2023-12 2024-03", ""},
	{"dates not understood", "date,y\nspring,5\nwinter,3\nautumn,8\n", Options{}, "5 3 8", "", "file's order|--time reverse"},
	{"provisional years", "year,y\n2021,5\n2022r,3\n2023 (p),8\n", Options{}, "5 3 8", "2021 2023", ""},

	{"dollars", "Date,Close\n01/19/2024,\"$1,210.50\"\n01/18/2024,-$10.70\n01/17/2024,($3)\n", Options{}, "-3 -10.7 1210.5", "2024-01-17 2024-01-19", "sign $|brackets"},
	{"dollars in one column", "$1,200\n$950\n$12,000\n", Options{}, "1200 950 12000", "", ""},
	{"euros", "Jahr;Preis\n2001;1.200 \x80\n2002;950 \x80\n", Options{}, "1200 950", "2001 2002", ""},
	{"percentages", "taux\n5,2 %\n-0,5 %\n3 %\n", Options{}, "5.2 -0.5 3", "", "sign %"},
	{"two currencies", "t,y\n1,$5\n2,€3\n", Options{}, "", "", "line 3|same unit"},
	{"shares and percentages", "t,y\n1,0.05\n2,3%\n", Options{}, "", "", "line 3|same unit"},
	{"prices are a choice too", "Date,Close,Volume\n01/19/2024,$10.50,1200\n01/18/2024,$10.70,1900\n", Options{}, "", "", `"Close"|"Volume"`},
	{"a column with multipliers", "Date,Price,Vol.\n\"Jan 19, 2024\",10.5,1.2K\n\"Jan 18, 2024\",10.7,3M\n", Options{}, "10.7 10.5", "2024-01-18 2024-01-19", `Passed over the column 3 "Vol."`},
	{"a dividend", "Date\tOpen\tClose\nFeb 9, 2024\t5.5\t3\nFeb 9, 2024\t0.24 Dividend\nFeb 8, 2024\t4.5\t8\n", column("Close"), "8 3", "2024-02-08 2024-02-09", "Dividend|!repeat"},
	{"a base year under the header", ";;Index;Rate\n;;2020=100;in (%)\n2023;Dezember;99,5;+1,2\n2024;Januar;98,5;-\n__________\n© Amt, 2024\n", column("Index"), "99.5 98.5", "2023-12 2024-01", ""},
	{"a row of formats", "agency\tdatetime\tflow\n5s\t20d\t14n\nA\t2020-01-01\t5\nA\t2020-01-02\t30\n", column("flow"), "5 30", "2020-01-01 2020-01-02", ""},
	{"comments after a percent sign", "% Year, Anomaly\n2001 5.5 3 NaN\n2002 4.5 8 NaN\n", column("2"), "5.5 4.5", "2001 2002", "title"},
	{"a header of three rows", "Price,Close,High\nTicker,ABC,ABC\nDate,,\n2024-01-02,5.5,6\n2024-01-03,4.5,9\n", Options{}, "", "", `2 "Close", 3 "High"`},

	{"a footnote under the column", "Date,P,E\n2023-01,1.5,2\n2023-02,1.7,3\n,Provisional,\n", column("P"), "1.5 1.7", "2023-01 2023-02", "Provisional"},
	{"a footnote under one column", "y\n1.5\n1.7\n1.2\n\nSource: ledgers, 2020\n* estimated\n", Options{}, "1.5 1.7 1.2", "", "from line 6 on (2 rows"},
	{"numbered footnotes", "year,y\n2001,5\n2002,3\n2003,8\n2004,1\n\nFootnotes:\n1,Figures before 2002 are estimates.\n", Options{}, "5 3 8 1", "2001 2004", "from line 7"},
	{"many footnotes", "year,y\n2001,5\n2002,3\n2003,8\n" + strings.Repeat("These figures were all made up\n", 6), Options{}, "5 3 8", "2001 2003", "6 rows"},
	{"a remark among the numbers", "y\n1.5\nno reading that day\n1.2\n7\n", Options{}, "", "", "line 3|--missing"},
	{"a mistyped last number", "y\n1.5\n2.5\n3.5\nl2.5\n", Options{}, "", "", "line 5|not a number"},
	{"text at the last time", "year,y\n2001,5\n2002,3\n2003,ND\n", Options{}, "", "", "line 4|--missing"},
	{"a comment among the rows", "y\n5\n#3\n8\n", Options{}, "5 8", "", "comment on line 3"},
}

func TestPublishedForms(t *testing.T) { checkAll(t, published) }

func TestMarksForMissingValues(t *testing.T) {
	for mark := range strings.FieldsSeq(". .. ... : - -- – *** ? n.a. None -99.99 -9999 -999.0 9999 -9.99 1e20 9.96921e36") {
		fileCase{content: "year,y\n2001,3.1\n2002," + mark + "\n2003,3.4\n2004,-0.5\n", values: "3.1 NaN 3.4 -0.5", times: "2001 2004", says: "for a missing value"}.check(t)
	}
	checkAll(t, []fileCase{
		{"two codes", "y\n3\n-999\n5\n-99.9\n", Options{}, "3 NaN 5 NaN", "", "-999 |-99.9 "},
		{"nines among their like", "y\n-80\n-99\n40\n-60\n", Options{}, "-80 -99 40 -60", "", "!missing"},
		{"a high price", "y\n990\n999\n991\n", Options{}, "990 999 991", "", "!missing"},
		{"a frost", "y\n3\n-9\n5\n12\n", Options{}, "3 -9 5 12", "", "!missing"},
		{"a long tail", "y\n10\n999\n90\n5\n", Options{}, "10 999 90 5", "", "add --missing 999"},
		{"a doubtful code", "y\n10\n999\n350\n999\n", Options{}, "10 999 350 999", "", "add --missing 999"},
		{"minus one", "y\n10\n-1\n150\n-1\n0\n", Options{}, "10 -1 150 -1 0", "", "add --missing -1"},
		{"a code kept", "y\n3\n-999\n5\n", Options{Missing: []string{"none"}}, "3 -999 5", "", ""},
		{"marks given", "t y\n1 ND\n2 nd\n3 1.0\n4 M\n5 7\n6 M\n", Options{Missing: []string{"ND,M", "1"}}, "NaN NaN NaN NaN 7 NaN", "", "!order"},
		{"a mark with a decimal comma", "t;y\n1;5,5\n2;-1,5\n3;2\n", Options{Missing: []string{"-1,5"}}, "5.5 NaN 2", "", ""},
		{"a mark past the first rows", "y\n" + strings.Repeat("2.5\n", 2*sampleRows) + "7\n", Options{Missing: []string{"7"}}, strings.Repeat("2.5 ", 2*sampleRows) + "NaN", "", ""},
	})
}

func TestTimesAsAsked(t *testing.T) {
	const two = "start,end,y\n2001-01-01,2003-01-01,5\n2002-01-01,2002-01-01,3\n"
	checkAll(t, []fileCase{
		{"a column", two, Options{Time: "End"}, "3 5", "2002-01-01 2003-01-01", ""},
		{"none", "year,y\n2002,5\nsoon,3\n2000,8\n", Options{Time: "none"}, "5 3 8", "", "!order"},
		{"reverse", "when,y\nb2,5\na1,3\n", Options{Time: "reverse"}, "3 5", "", "!order"},
		{"numbers", "depth,y\n7.5,5\n2.5,3\n0.5,8\n", Options{Time: "1"}, "8 3 5", "0.5 7.5", ""},
		{"parts", "b,a,y\n1,2002,5\n12,2001,3\n", Options{Time: "a,b"}, "3 5", "2001-12 2002-01", ""},
		{"month first", "date,y\n01/02/2024,1.5\n01/03/2024,2.5\n", Options{Time: "month-first"}, "1.5 2.5", "2024-01-02 2024-01-03", ""},
		{"a wrong order", "date,y\n01/02/2024,1.5\n01/13/2024,2.5\n", Options{Time: "date,day-first"}, "", "", "line 3"},
		{"no such column", two, Options{Time: "date"}, "", "", `1 "start"`},
		{"not times", "when,y\nb,5\na,3\n", Options{Time: "when"}, "", "", "--time reverse"},
		{"no such frequency", "t,y\n2001-01,5\n2001-02,3\n", Options{Time: "years"}, "", "", "no rows for years"},
	})
}

func TestALineOfTooManyCellsIsRefused(t *testing.T) {
	fileCase{content: strings.Repeat("1,", 5_000_000), says: "line 1 has more cells than the limit"}.check(t)
}
