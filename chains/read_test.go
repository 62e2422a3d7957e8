package chains

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// saved writes files named 1.csv, 2.csv… into a new folder.
func saved(t testing.TB, contents ...string) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	for i, content := range contents {
		paths = append(paths, filepath.Join(dir, fmt.Sprintf("%d.csv", i+1)))
		if err := os.WriteFile(paths[i], []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func mustRead(t testing.TB, options ReadOptions, paths ...string) *Draws {
	t.Helper()
	d, err := Read(t.Context(), paths, options)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// spelled gives "a[1 2][3 4] b[5 6][7 8]" for two variables in two chains.
func spelled(d *Draws) string {
	columns := slices.Clone(d.Names)
	for column := range columns {
		for chain := range d.Chains() {
			columns[column] += fmt.Sprint(d.Chain(column, chain))
		}
	}
	return strings.Join(columns, " ")
}

func gzipped(text string) string {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return zipped.String()
}

const (
	long      = ".chain,.iteration,a,b\n1,1,1.5,5\n1,2,2,6\n2,1,3,7\n2,2,4,8\n"
	twoByTwo  = "a[1.5 2][3 4] b[5 6][7 8]"
	codaIndex = "a 1 2\nb 3 4\n"
	codaOne   = "11 1.5\n13 2\n11 5\n13 6\n"
	codaTwo   = "11  3\n13  4\n11  7\n13  8\n"
)

var layouts = map[string][]string{
	"long":               {long},
	"gzip":               {gzipped(long)},
	"from Windows":       {"\ufeff" + strings.ReplaceAll(long, "\n", "\r\n")},
	"no last line end":   {strings.TrimSpace(long)},
	"spare separators":   {strings.ReplaceAll(long, "\n", ",\n") + ",,,,\n"},
	"title":              {"My draws\n\n" + long},
	"write.csv2":         {strings.NewReplacer(",", ";", "1.5", "1,5").Replace(long)},
	"interleaved":        {"chain,draw,a,b\n10,0,3,7\n9,0,1.5,5\n9.0,1,2,6\n10,1,4,8\n"},
	"named chains":       {"a,b,Chain,model\n1.5,5,chain:1,m\n2,6,chain:1,m\n3,7,\"chain:2\",m\n4,8,chain:2,m\n"},
	"posterior":          {`"","a","b",".chain",".iteration",".draw"` + "\n\"1\",1.5,5,1,1,1\n\"2\",2,6,1,2,2\n\"3\",3,7,2,1,3\n\"4\",4,8,2,2,4\n"},
	"write.table":        {"\"a\" \"b\"\n\"1\" 1.5 5\n\"2\" 2 6\n", "  a   b \n  3   7 \n  4   8 \n"},
	"pandas":             {",a,b\n0,1.5,5\n1,2,6\n", "Unnamed: 0,b,a\n0,7,3\n1,8,4\n"},
	"coda's as.matrix":   {"\"CHAIN\",\"ITER\",\"a\",\"b\"\n1,11,1.5,5\n1,13,2,6\n2,11,3,7\n2,13,4,8\n"},
	"bare row names":     {"a,b,chain\n1,1.5,5,1\n2,2,6,1\n3,3,7,2\n4,4,8,2\n"},
	"unsorted":           {"chain,draw,a,b\n2,2,4,8\n1,1,1.5,5\n2,1,3,7\n1,2,2,6\n"},
	"unsorted, one each": {"draw,a,b\n10,2,6\n9,1.5,5\n", "draw,a,b\n9,3,7\n10,4,8\n"},
	"varying text":       {"chain,draw,a,at,b,move\n1,1,1.5,10:01,5,up\n1,2,2,10:02,6,down\n2,1,3,10:03,7,up\n2,2,4,10:04,8,stay\n"},
	"NumPy":              {"# draws\n# chain a b\n0.0e+00 1.5 5\n0.0e+00 2 6\n1.0e+00 3 7\n1.0e+00 4 8\n"},
	"CODA":               {codaIndex, codaOne, codaTwo},
	"CODA, index second": {codaOne, gzipped(strings.ReplaceAll(codaIndex, " ", "\t")), codaTwo},
}

func TestEveryLayoutGivesTheSameDraws(t *testing.T) {
	for name, contents := range layouts {
		t.Run(name, func(t *testing.T) {
			paths := saved(t, contents...)
			for _, d := range []*Draws{mustRead(t, ReadOptions{}, paths...), mustRead(t, ReadOptions{}, filepath.Dir(paths[0]))} {
				if spelled(d) != twoByTwo || d.Truncated != nil {
					t.Errorf("got %s, %q", spelled(d), d.Truncated)
				}
			}
		})
	}
}

func TestWhatIsKept(t *testing.T) {
	const five = "lp__\n1\n2\n3\n4\n5\n"
	for name, c := range map[string]struct {
		contents        []string
		want, truncated string
	}{
		"Stan's names": {[]string{"lp__,energy__,m.1.2,z.real,v.2.imag,t:1,u.1:2.3,s.y\nnan,+inf,-inf,4.94066e-324,NaN,1e+05,0,-0\n"},
			"lp__[NaN] energy__[+Inf] m[1,2][-Inf] z[real][5e-324] v[2,imag][NaN] t:1[100000] u[1]:2[3][0] s.y[-0]", ""},
		"dots outside Stan":    {[]string{"m.1\n1\n"}, "m.1[1]", ""},
		"a variable like draw": {[]string{"# stan_version_major = 2\nlp__,draw\n1,5\n2,3\n"}, "lp__[1 2] draw[5 3]", ""},
		"unquoted indices":     {[]string{"m[1,2],n\n1,2\n"}, "m[1,2][1] n[2]", ""},
		"no header":            {[]string{"1.5,2\n3,4\n"}, "V1[1.5 3] V2[2 4]", ""},
		"ArviZ": {[]string{`chain,draw,"('posterior', 't[0]', 'x')","('log_likelihood', 'y[0]', 0)","('sample_stats', 'diverging')"` + "\n0,0,1,2,False\n0,1,3,4,True\n"},
			"t[0][1 3] divergent__[0 1]", ""},
		"ArviZ without indices": {[]string{`"('t', 'x')","('posterior', 'u', np.int64(1), 2)","('log_likelihood', 'y', 0)","('v[0]', 0)"` + "\n1,2,3,4\n"},
			"t[x][1] u[1,2][2] v[0][4]", ""},
		"thinned warm-up":   {[]string{"# num_warmup = 5\n# save_warmup = true\n# thin = 2\n" + five}, "lp__[4 5]", ""},
		"RStan's warm-up":   {[]string{"# iter=5\n# warmup=2\n# save_warmup=1\n# thin=1\n" + five}, "lp__[3 4 5]", ""},
		"unsaved warm-up":   {[]string{"# num_warmup = 2\n# save_warmup = false (Default)\n" + five}, "lp__[1 2 3 4 5]", ""},
		"fixed parameters":  {[]string{"# num_warmup = 2\n# save_warmup = 1\n# algorithm = fixed_param\n" + five}, "lp__[1 2 3 4 5]", ""},
		"marked warm-up":    {[]string{"lp__\n1\n# Adaptation terminated\n# 0.5, 1\n2\n# Elapsed Time\n"}, "lp__[2]", ""},
		"unequal chains":    {[]string{long + "2,3,9,9\n"}, twoByTwo, "from 2 to 3 draws"},
		"short last row":    {[]string{long + "2,3,9\n"}, twoByTwo, "line 6"},
		"cut in a number":   {[]string{long + "2,3,9,1e-"}, twoByTwo, "line 6"},
		"Stan without end":  {[]string{"lp__,a\n1,2\n3,4.5"}, "lp__[1] a[2]", "line 3"},
		"padding":           {[]string{"a,b,n__\n1,NaN,0\nNaN,NaN,0\nNaN,2,0\nNA,,0\nnan,nan,0\n"}, "a[1 NaN NaN] b[NaN NaN 2] n__[0 0 0]", "after draw 3"},
		"unlabelled NaN":    {[]string{long + "NA,NA,NA,NA\n"}, twoByTwo, "NaN in every column"},
		"CODA ranges":       {[]string{"a 1 4\nb 5 7\n", "1 1\n2 2\n3 3\n4 4\n2 6\n4 8\n6 9\n"}, "a[2 4] b[6 8]", "only 2 iterations"},
		"CODA, cut chain":   {[]string{codaIndex, codaOne, "11 3\n13 4\n11 7\n13"}, "a[1.5][3] b[5][7]", "from 1 to 2 draws"},
		"CODA, less listed": {[]string{"b[1, 2] 3 4\n", codaOne}, "b[1, 2][5 6]", ""},
	} {
		t.Run(name, func(t *testing.T) {
			d := mustRead(t, ReadOptions{}, saved(t, c.contents...)...)
			if notes := strings.Join(d.Truncated, " "); spelled(d) != c.want || !strings.Contains(notes, c.truncated) || (notes == "") != (c.truncated == "") {
				t.Errorf("got %s, %q", spelled(d), notes)
			}
		})
	}
}

func TestErrorsNameTheFileAndTheCause(t *testing.T) {
	for want, contents := range map[string][]string{
		"1.csv holds no draws":                                    {""},
		"2.csv holds no draws":                                    {"a\n1\n", "a\n"},
		"1.csv: it is damaged":                                    {"\x89HDF\r\n"},
		`1.csv, line 6, column "a": "oops"`:                       {long + "2,3,oops,1\n"},
		`1.csv, line 2, column "b": "x"`:                          {"a,b\n1,x\n2,3\n"},
		"1.csv, line 3 has 1 cells":                               {"a,b\n1,2\n3\n4,5\n"},
		"1.csv, line 6 has 5 cells":                               {long + "2,3,1,2,3\n"},
		"header is repeated":                                      {"a\n1\na\n2\n"},
		`line 6: column ".chain" does not say`:                    {long + ",3,1,2\n"},
		`line 4: column "draw" has 1 after 2`:                     {"draw,a\n1,5\n2,6\n1,7\n"},
		`line 3: column "draw" has 0 after 0`:                     {"chain,draw,dim,a\n0,0,0,5\n0,0,1,6\n"},
		`line 2, column "b": "x" is not a number, though line 24`: {"draw,a,b\n" + counted(22, ",1,x\n") + "23,1,2\n"},
		`line 3: column "draw" has 1 after 3`:                     {"chain,draw,a\n1,3,5\n1,1,6\n1,2,7\n2,1,8\n2,2,9\n"},
		`column "a": "5%"`:                                        {"draw,a,b\n1,5%,1\n2,6%,2\n"},
		"remove columns of text":                                  {"phase,a\nwarm,1\nwarm,2\nkept,3\n"},
		`two columns are named "a"`:                               {"a,a\n1,2\n"},
		"only index, sampler and text columns":                    {"chain,energy__\n1,2\n"},
		`2.csv has the column "c"`:                                {"a,b\n1,2\n", "a,c\n1,2\n"},
		`1.csv has the column "b"`:                                {"a,b\n1,2\n", "a\n1\n"},
		"only warm-up":                                            {"# num_warmup = 9\n# save_warmup = 1\nlp__\n1\n"},
		"NaN or empty in every draw":                              {"a\nNaN\nNaN\n"},
		"optimiser":                                               {"# method = optimize\nlp__,a\n1,2\n"},
		"Stan's optimiser":                                        {"# Point Estimate Generated by Stan\nlp__,a\n1,2\n"},
		"ADVI":                                                    {"lp__,log_p__,log_g__,a\n0,0,0,2\n"},
		"Pathfinder":                                              {"# method = pathfinder\nlp_approx__,lp__,a\n0,0,2\n"},
		"Laplace":                                                 {"# method = laplace\nlog_p__,log_q__,a\n0,0,2\n"},
		"name its index file":                                     {codaOne},
		"name its chain files":                                    {codaIndex},
		"both CODA index files":                                   {codaIndex, codaIndex, codaOne},
		`3.csv ends after 2 draws`:                                {codaIndex, codaOne, "11 3\n13 4\n"},
		`2.csv, line 3: "11 x"`:                                   {codaIndex, "11 1\n13 2\n11 x\n13 6\n"},
		"is not this file's index":                                {"a 1 3\nb 4 4\n", codaOne},
		`"b" was monitored at none of the iterations`:             {codaIndex, "1 1\n2 2\n3 3\n4 4\n"},
	} {
		if _, err := Read(t.Context(), saved(t, contents...), ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// counted returns rows that start with their numbers.
func counted(rows int, rest string) (text string) {
	for row := range rows {
		text += fmt.Sprint(row+1, rest)
	}
	return text
}

func TestSkippedColumnsAreNamed(t *testing.T) {
	if got := mustRead(t, ReadOptions{}, saved(t, layouts["varying text"]...)...).Skipped; !slices.Equal(got, []string{"at", "move"}) {
		t.Errorf("got %q", got)
	}
}

func TestJAGSFolderWithDataAndPooledMonitors(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"CODAindex.txt": codaIndex, "CODAchain1.txt": codaOne, "CODAchain2.txt": codaTwo,
		"CODAindex0.txt": "pD 1 2\n", "CODAchain0.txt": "11 1\n13 2\n", "data.txt": "1 0.5\n2 0.7\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got := spelled(mustRead(t, ReadOptions{}, dir)); got != twoByTwo {
		t.Errorf("got %s", got)
	}
}

func TestNoFolderIsPassedOver(t *testing.T) {
	coda, tables := filepath.Dir(saved(t, codaIndex, codaOne)[0]), filepath.Dir(saved(t, long)[0])
	if _, err := Read(t.Context(), []string{coda, tables}, ReadOptions{}); err == nil || !strings.Contains(err.Error(), tables+" holds no draws") {
		t.Errorf("got %v", err)
	}
}

func TestUnsortedRowsOfManyBlocks(t *testing.T) {
	text, _ := large(20, 3, 2000)
	lines := slices.Collect(strings.Lines(text))
	turned := slices.Concat(lines[:1], lines[3000:], lines[1:3000])
	paths := saved(t, text, strings.Join(turned, ""))
	if spelled(mustRead(t, ReadOptions{Workers: 3}, paths[1])) != spelled(mustRead(t, ReadOptions{}, paths[0])) {
		t.Error("the draws differ from those of the sorted file")
	}
}

func TestFolderListsChainsByNumberAndSkipsOtherFiles(t *testing.T) {
	var contents []string
	for chain := range 11 {
		contents = append(contents, fmt.Sprintf("# max_depth = 12\na\n%d\n", chain))
	}
	dir := filepath.Dir(saved(t, contents...)[0])
	for _, name := range []string{"log.txt", "model.stan", ".hidden.csv"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("not draws\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if d := mustRead(t, ReadOptions{}, dir); spelled(d) != "a[0][1][2][3][4][5][6][7][8][9][10]" || d.MaxTreeDepth != 12 {
		t.Errorf("got %s, depth %d", spelled(d), d.MaxTreeDepth)
	}
}

// large returns a table of many blocks, whose chains take turns of uneven length.
func large(variables, chains, length int) (text string, value func(column, chain, draw int) float64) {
	value = func(column, chain, draw int) float64 {
		return float64((column*7919+chain*104729+draw*31)%2000003-1000001) / 1e6
	}
	table := []byte("chain,draw")
	for column := range variables {
		table = fmt.Appendf(table, ",x[%d]", column+1)
	}
	r, next := rand.New(rand.NewPCG(1, 2)), make([]int, chains)
	for slices.Min(next) < length {
		chain := r.IntN(chains)
		for end := min(length, next[chain]+1+r.IntN(50)); next[chain] < end; next[chain]++ {
			table = fmt.Appendf(table, "\n%d,%d", chain, next[chain])
			for column := range variables {
				table = appendDraw(append(table, ','), value(column, chain, next[chain]))
			}
		}
	}
	return string(table) + "\n", value
}

func TestLargeTable(t *testing.T) {
	const variables, chains, length = 20, 4, 8000
	text, value := large(variables, chains, length)
	paths := saved(t, text, text+"3,9000,x\n3,9001,y\n", text+strings.SplitAfterN(text, "\n", 3)[1])
	for _, workers := range []int{1, 3} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		d := mustRead(t, ReadOptions{Workers: workers}, paths[0])
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 2*8*variables*chains*length {
			t.Errorf("%d workers allocated %d bytes, over twice the draws", workers, used)
		}
		for cell := range variables * chains * length {
			column, chain, draw := cell%variables, cell/variables%chains, cell/variables/chains
			if got := d.Chain(column, chain)[draw]; got != value(column, chain, draw) {
				t.Fatalf("%d workers: column %d, chain %d, draw %d is %v", workers, column, chain, draw, got)
			}
		}
		for _, path := range paths[1:] {
			if _, err := Read(t.Context(), []string{path}, ReadOptions{Workers: workers}); err == nil || !strings.Contains(err.Error(), "line 32002") {
				t.Errorf("%d workers: got %v", workers, err)
			}
		}
	}
	if _, err := Read(t.Context(), paths[:1], ReadOptions{MaxMemory: 1 << 20}); err == nil || !strings.Contains(err.Error(), "--max-memory") {
		t.Errorf("past the memory limit: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, paths[:1], ReadOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// A file that a sampler is still writing gives a start of the draws wherever it ends, or else an error.
func TestStanFileCutAnywhere(t *testing.T) {
	const text = "# save_warmup = 1\n# num_warmup = 1\nlp__,a\n9,9\n# Adaptation terminated\n-1.25,1e-05\n-2.5,0.375\n# Elapsed\n"
	seen := map[string]bool{}
	for size := range len(text) {
		if d, err := Read(t.Context(), saved(t, text[:size]), ReadOptions{}); err == nil {
			seen[spelled(d)] = true
		}
	}
	if len(seen) != 2 || !seen["lp__[-1.25] a[1e-05]"] || !seen["lp__[-1.25 -2.5] a[1e-05 0.375]"] {
		t.Errorf("got %v", seen)
	}
}

func FuzzRead(f *testing.F) {
	for _, contents := range layouts {
		f.Add(contents[0], strings.Join(contents[1:min(2, len(contents))], ""))
	}
	f.Add("# save_warmup = 1\n# num_warmup = 1\nlp__,a.1\n9,9\n# Adaptation terminated\nnan,1e-05\n-2.5,0.3", "")
	f.Fuzz(func(t *testing.T, first, second string) {
		paths := saved(t, first, second)
		if second == "" {
			paths = paths[:1]
		}
		d, err := Read(t.Context(), paths, ReadOptions{MaxMemory: 1 << 24, Workers: 1})
		if err != nil {
			if !strings.Contains(err.Error(), ".csv") || strings.Contains(err.Error(), "changed while") {
				t.Errorf("the error does not name the file and the cause: %v", err)
			}
			return
		}
		if d.Len() == 0 {
			t.Fatal("no draws, and no error")
		}
	})
}

func BenchmarkRead(b *testing.B) {
	text, _ := large(1000, 4, 1000)
	paths := saved(b, text)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		mustRead(b, ReadOptions{}, paths...)
	}
}
