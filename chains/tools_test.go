package chains

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// savedAs writes files into a new folder, and returns that.
func savedAs(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func checkNotes(t *testing.T, d *Draws, wanted ...string) {
	t.Helper()
	notes := strings.Join(slices.Concat(d.Notes, d.Truncated), " ")
	for _, want := range wanted {
		if !strings.Contains(notes, want) {
			t.Errorf("the notes lack %q: %s", want, notes)
		}
	}
}

func checkRefused(t *testing.T, options ReadOptions, want string, paths ...string) {
	t.Helper()
	if _, err := Read(t.Context(), paths, options); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestEachToolsColumns(t *testing.T) {
	const stan = "# stan_version_major = 2\n"
	for name, c := range map[string]struct {
		contents   []string
		options    ReadOptions
		want, note string
	}{
		"BEAST 1": {contents: []string{"# BEAST v1.10.4\n# -seed 1\nstate\tjoint\tk\n0\t-9\t1.5\n1000\t-8\t2\n"}, want: "joint[-9 -8] k[1.5 2]", note: "BEAST, which includes the burn-in"},
		"BEAST 2": {contents: []string{"#<run chainLength=\"9\">\n#\nSample\tposterior\tf.1\t\n0\t-9\t1.5\t\n500\t-8\t2\t\n"}, want: "posterior[-9 -8] f.1[1.5 2]", note: "Sample numbers the draws"},
		"MrBayes": {contents: []string{"[ID: 77]\nGen\tLnL\tr(A<->C){1,2}\n1\t-9.0e+00\t1.5e+00\n100\t-8\t2\n200\t-7\t3\n"}, want: "LnL[-9 -8 -7] r(A<->C){1,2}[1.5 2 3]", note: "MrBayes"},
		"RevBayes": {contents: []string{"Iteration\tReplicate_ID\tPosterior\tb[1]\n0\t0\t-9\t1\n1\t1\t-8\t2\n2\t0\t-7\t3\n3\t1\t-6\t4\n"},
			want: "Posterior[-9 -7][-8 -6] b[1][1 3][2 4]", note: "Replicate_ID labels the chains"},
		"a variable named state": {contents: []string{"state,a\n1,5\n2,6\n1,7\n"}, want: "state[1 2 1] a[5 6 7]"},
		"Turing": {contents: []string{"iteration,chain,m,lp,hamiltonian_energy,tree_depth,numerical_error,is_adapt\n1,1,9,0,0,1,1.0,1\n2,1,5,-1,3,2,1.0,0\n"},
			want: "m[5] log_posterior__[-1] energy__[3] treedepth__[2] divergent__[1]", note: "lp, hamiltonian_energy, tree_depth and numerical_error are the sampler's"},
		"NumPyro":                 {contents: []string{"m,diverging,energy,num_steps\n1,True,2,3\n"}, want: "m[1] divergent__[1] energy__[2] num_steps__[3]", note: "num_steps"},
		"a variable named energy": {contents: []string{"energy,step_size,step\n1,2,3\n"}, want: "energy[1] step_size[2] step[3]"},
		"PyStan": {contents: []string{",chain,draw,warmup,m,lp__\n0,0,-1,1,9,9\n1,0,0,0,1,2\n2,1,-1,1,9,9\n3,1,0,0,3,4\n"},
			want: "m[1][3] lp__[2][4]", note: "marks 2 rows as warm-up"},
		"PyStan 3":                {contents: []string{"draws,lp__,m\n0,1,2\n1,3,4\n"}, want: "lp__[1 3] m[2 4]", note: "draws numbers the draws"},
		"flattened groups":        {contents: []string{"m,sample_stats.diverging,sample_stats_energy\n1,True,2\n"}, want: "m[1] divergent__[1] energy__[2]", note: "sample_stats.diverging"},
		"NaN as empty cells":      {contents: []string{"a,b\n1,2\n3,4\n,\n"}, want: "a[1 3] b[2 4]", note: "NaN in every variable after draw 2"},
		"a variable named warmup": {contents: []string{"warmup,lp__\n0,1\n1,2\n"}, want: "warmup[0 1] lp__[1 2]", note: "read as a variable"},
		"emcee":                   {contents: []string{"step,walker,a\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n"}, want: "a[1 3][2 4]", note: "not independent"},
		"two ensembles":           {contents: []string{"chain,walker,step,a\n1,0,0,1\n1,1,0,2\n2,0,0,3\n2,1,0,4\n"}, want: "a[1][2][3][4]", note: "chain and walker label the chains"},
		"flat walkers":            {contents: []string{"a\n1\n2\n3\n4\n5\n"}, options: ReadOptions{Walkers: 2}, want: "a[1 3][2 4]", note: "from 2 to 3 draws"},
		"NIMBLE": {contents: []string{`"","chain1.m","chain1.b.1.","chain2.m","chain2.b.1."` + "\n\"1\",1,2,3,4\n\"2\",5,6,7,8\n"},
			want: "m[1 5][3 7] b.1.[2 6][4 8]", note: "2 chains side by side"},
		"variables named as chains": {contents: []string{"chain1.len,chain2.len,s\n1,2,3\n"}, want: "chain1.len[1] chain2.len[2] s[3]"},
		"ggmcmc": {contents: []string{"Iteration,Chain,Parameter,value\n1,2,a,3\n2,2,a,4\n2,1,a,2\n1,1,a,1.5\n1,1,b,5\n2,1,b,6\n1,2,b,7\n2,2,b,8\n"},
			want: twoByTwo, note: "Parameter names each row's variable"},
		"tidybayes": {contents: []string{"i,.chain,.iteration,.draw,divergent__,.variable,.value\n1,1,1,1,1,t,5\n2,1,1,1,1,t,6\nNA,1,1,1,1,m,7\n"},
			want: "t[1][5] divergent__[1] t[2][6] m[7]", note: "indices: i"},
		"records in a long table": {contents: []string{"draw,variable,value\n1,a,5\n1,diverging,True\n1,.log_weight,0\n"}, want: "a[5] divergent__[1]", note: "records (diverging)"},
		"a variable named value":  {contents: []string{"name,value,s\nm,1,0.5\nm,2,0.7\n"}, want: "value[1 2] s[0.5 0.7]"},
		"capitals":                {contents: []string{"Energy,Diverging\n1,0\n"}, want: "Energy[1] divergent__[0]"},
		"melted, and cut short":   {contents: []string{"variable,value\na,1\nb,2\na,3\nb"}, want: "a[1] b[2]", note: "lacks some variables"},
		"draw beside .iteration":  {contents: []string{".iteration,draw\n1,3\n2,1\n3,2\n"}, want: "draw[3 1 2]", note: "draw is read as a variable"},
		"draw as a second index":  {contents: []string{"iteration,draw,a\n1,11,5\n2,12,6\n"}, want: "a[5 6]", note: "draw is a further index"},
		"fractions are no index":  {contents: []string{"chain,draw\n0.7,0.2\n0.2,0.1\n"}, want: "chain[0.7 0.2] draw[0.2 0.1]"},
		"ArviZ's brackets":        {contents: []string{`"('b[0]', '(0, 18]')","('c', 'g[T.b]')","('prior', 'x')"` + "\n1,2,3\n"}, want: "b[0][1] c[g[T.b]][2] prior[x][3]"},
		"ArviZ's groups": {contents: []string{`"('posterior', 'b[0]', '(0, 18]')","('mine', 'y[0]', 0)","('sample_stats', 'diverging[0]', 0)","('sample_stats', 'diverging[1]', 1)"` + "\n1,2,0,1\n"},
			want: "b[0][1] divergent__[1] diverging[1]__[1]", note: "ArviZ's mine"},
		"brms":             {contents: []string{"b_dose0.5,b_dose0.1,x2.05,lprior,lp__\n1,2,3,4,5\n"}, want: "b_dose0.5[1] b_dose0.1[2] x2.05[3] lprior[4] lp__[5]"},
		"digits and index": {contents: []string{"lp__,beta0.1,beta0.2,z1.1.1\n1,2,3,4\n"}, want: "lp__[1] beta0[1][2] beta0[2][3] z1[1,1][4]"},
		"two Stan models":  {contents: []string{stan + "# model = a\nlp__\n1\n", stan + "# model = b\nlp__\n2\n"}, want: "lp__[1][2]", note: "different Stan models (a and b)"},
		"named columns": {contents: []string{"run,t,a\nx,2,6\nx,1,5\ny,1,7\ny,2,8\n"}, options: ReadOptions{ChainColumn: "run", DrawColumn: "2"},
			want: "a[5 6][7 8]", note: "run labels the chains; t numbers the draws"},
		"no index":           {contents: []string{"draw,a\n2,5\n2,6\n"}, options: ReadOptions{DrawColumn: "none"}, want: "draw[2 2] a[5 6]"},
		"a share to drop":    {contents: []string{"a\n" + strings.Repeat("9\n", 29) + strings.Repeat("1\n", 71)}, options: ReadOptions{WarmupShare: 0.29}, want: "a" + fmt.Sprint(slices.Repeat([]int{1}, 71)), note: "first 29"},
		"an unknown counter": {contents: []string{"t,a\n" + counted(10, ",1\n")}, want: "t[1 2 3 4 5 6 7 8 9 10] a[1 1 1 1 1 1 1 1 1 1]", note: "--draw-column t"},
		"Cobaya": {contents: []string{"#  weight  minuslogpost  x\n  2.0  5  1\n  0  9  9\n  1  6  2\n", "# weight minuslogpost x\n4 7 3\n"},
			want: "minuslogpost[5 5 6][7 7 7] x[1 1 2][3 3 3]", note: "4 rows make 7 draws"},
		"fractional weights":      {contents: []string{"# weight minuslogpost x\n0.75 0 1\n0 0 2\n0.25 0 3\n0 0 4\n"}, want: "minuslogpost[0 0 0 0] x[1 1 1 3]", note: "importance weights"},
		"weights after warm-up":   {contents: []string{"x,.log_weight\n9,800\n1,-700\n2,-700\n"}, options: ReadOptions{Warmup: 1}, want: "x[1 2]", note: "resampled"},
		"a variable named weight": {contents: []string{"weight,x\n2,1\n"}, want: "weight[2] x[1]"},
	} {
		t.Run(name, func(t *testing.T) {
			d := mustRead(t, c.options, saved(t, c.contents...)...)
			if spelled(d) != c.want {
				t.Errorf("got %s", spelled(d))
			}
			checkNotes(t, d, c.note)
		})
	}
}

func TestTablesThatCannotBeReadRightly(t *testing.T) {
	for want, content := range map[string]string{
		"has the weight -1":                   "# weight minuslogpost x\n-1 0 1\n",
		"every weight of chain 1 is zero":     "x,.log_weight\n1,-inf\n",
		"NaN or infinite":                     "x,.log_weight\n1,NA\n2,0\n",
		"too many to hold":                    "# weight minuslogpost x\n1e30 0 1\n",
		"not the same variables in each":      "chain1.a,chain1.b,chain2.a\n1,2,3\n",
		`draw 1 of "a" is there twice`:        "draw,variable,value\n1,a,5\n1,a,6\n",
		`has no row for draw 1 of "b"`:        "draw,variable,value\n1,a,5\n2,a,6\n2,b,7\n",
		"marks every draw of chain 1 as warm": "warmup,lp__\n1,2\n",
		"add --draw-column none":              ".chain,draw,a\n1,2,5\n1,2,6\n",
		"more variables than the limit":       strings.Repeat("1,", 3_000_001) + "1\n",
	} {
		checkRefused(t, ReadOptions{}, want, saved(t, content)...)
	}
	checkRefused(t, ReadOptions{}, "manychain run model.stan", "model.stan")
	checkRefused(t, ReadOptions{ChainColumn: "run"}, "its columns are .chain, .iteration, a and b", saved(t, long)...)
	checkRefused(t, ReadOptions{ChainColumn: "run"}, "leave out --chain-column", saved(t, codaIndex, codaOne)...)
}

func TestGetDistTakesNamesFromItsFile(t *testing.T) {
	dir := savedAs(t, map[string]string{"lcdm_1.txt": " 2.0E+00 5 1 3\n", "lcdm_2.txt": " 1 6 2 4\n 1 7 5 6\n",
		"lcdm.paramnames": "omegab\t\\Omega_b h^2\nH0*   H_0\n", "lcdm.ranges": "omegab 0 1\n"})
	all, _ := filepath.Glob(filepath.Join(dir, "lcdm*"))
	for _, paths := range [][]string{{dir}, all} {
		if got := spelled(mustRead(t, ReadOptions{}, paths...)); got != "minuslogpost[5 5][6 7] omegab[1 1][2 5] H0[3 3][4 6]" {
			t.Errorf("got %s", got)
		}
	}
	checkRefused(t, ReadOptions{}, "use files of one run", savedAs(t, map[string]string{"a.1.txt": "1 2 3 4\n", "a.paramnames": "x\n"}))
}

func TestFolderOfLogs(t *testing.T) {
	d := mustRead(t, ReadOptions{}, savedAs(t, map[string]string{"x.run1.p": "[ID: 1]\nGen\ta\n0\t1\n", "x.run2.p": "[ID: 1]\nGen\ta\n0\t2\n",
		"screen.log": "Running MrBayes\n", "notes.txt": "to do\n"}))
	if spelled(d) != "a[1][2]" {
		t.Errorf("got %s", spelled(d))
	}
	checkNotes(t, d, "screen.log", "notes.txt")
}

// Weights of exp(x) turn a standard normal into one with mean 1.
func TestImportanceWeightsMoveTheMean(t *testing.T) {
	const rows = 20000
	r, table := rand.New(rand.NewPCG(1, 2)), []byte("x,.log_weight\n")
	for range rows {
		table = fmt.Appendf(table, "%[1]g,%[1]g\n", r.NormFloat64())
	}
	mean := 0.0
	for _, x := range mustRead(t, ReadOptions{}, saved(t, string(table))...).Chain(0, 0) {
		mean += x / rows
	}
	if standardError := math.Sqrt((2*math.E + 1) / rows); math.Abs(mean-1) > 4*standardError {
		t.Errorf("the mean is %g", mean)
	}
}

func TestSpreadDrawsAreRefusedWithTheirRemedy(t *testing.T) {
	dir := savedAs(t, map[string]string{"a.csv": "i,b,.chain,.iteration,.draw\n1,0.5,1,1,1\n1,0.6,1,2,2\n2,3.5,1,1,1\n2,3.6,1,2,2\n"})
	checkRefused(t, ReadOptions{}, "use gather_draws", dir)
}
