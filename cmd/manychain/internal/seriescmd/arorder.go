package seriescmd

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/ar"
)

func newAROrderCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "order DATA",
		Short: "Compare orders by marginal likelihood, AIC and BIC",
		Long: `Compare autoregressions of several orders by their exact marginal likelihoods, and by the information
criteria AIC and BIC.`,
		Example: `  manychain ar order lynx.csv --log
  manychain ar order lynx.csv --standardize --max-order 15 --prior coef.var=25`,
		Args: cli.Takes("DATA"),
	}
	var options ar.OrderOptions
	cli.AddCountFlag(cmd, &options.MaxOrder, "max-order", 0, 1, "the highest order (default: 10, and less for a short series)")
	cli.AddCountFlag(cmd, &options.MinOrder, "min-order", 0, 0, "the lowest order")
	sample := cli.AddChoiceFlag(cmd, "sample", "common", []string{"common", "own"}, "whether all orders are scored on the same observations, or each on all that it can predict")
	flags := addARFlags(cmd)
	acceptSeed(cmd)
	plot := cli.AddPlotFlag(cmd, "the orders' scores")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if highest := cmp.Or(options.MaxOrder, ar.DefaultMaxOrder); options.MinOrder > highest {
			return cli.Usagef("--min-order %d is above --max-order %d", options.MinOrder, highest)
		}
		y, err := flags.read(cmd, args[0])
		if err != nil {
			return err
		}
		options.OwnSample, options.NoIntercept, options.Prior = sample.Value == "own", !*flags.intercept, flags.prior
		orders, err := ar.CompareOrders(cmd.Context(), y, options)
		if err != nil {
			return err
		}
		if options.OwnSample {
			cli.Note(cmd, "with --sample own the orders model different observations, so their ranking depends on the units of the data")
		}
		return cmp.Or(cli.Show(cmd, flags.format, orders, orderDocument(orders)),
			plot.Write(cmd, func() figure.Figure { return report.Orders(orders) }))
	}
	return cmd
}

func orderDocument(orders *ar.Orders) table.Document {
	scores := orders.Orders
	byAIC := slices.MinFunc(scores, func(a, b ar.OrderScore) int { return cmp.Compare(a.AIC, b.AIC) })
	byBIC := slices.MinFunc(scores, func(a, b ar.OrderScore) int { return cmp.Compare(a.BIC, b.BIC) })
	after := []table.Paragraph{table.Sayf("Order %d is the most probable (%.3f, from equal prior odds). AIC prefers %d, and BIC %d.",
		orders.Best, scores[orders.Best-scores[0].Order].Probability, byAIC.Order, byBIC.Order)}
	if len(scores) > 1 && orders.Best == scores[len(scores)-1].Order {
		after = append(after, table.Paragraph{Text: "The best order is the highest that was tried; raise --max-order.", Tone: table.Caution})
	}
	header := []string{"order", "n", "log_marginal_likelihood", "probability", "bayes_factor", "aic", "bic"}
	return table.Document{After: after, Table: table.Of(header, scores, func(s ar.OrderScore) []table.Cell {
		return []table.Cell{
			table.Int(s.Order), table.Int(s.N), table.Fixed(s.LogMarginalLikelihood, 2), table.Fixed(s.Probability, 3),
			table.Digits(s.BayesFactor, 3), table.Fixed(s.AIC, 2), table.Fixed(s.BIC, 2),
		}
	})}
}
