package predict_test

import (
	"context"
	"fmt"
	"log"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/predict"
	"github.com/manychain/manychain/models/series"
)

func ExampleForecast() {
	ctx := context.Background()
	lynx, err := series.Prepare(datasets.Lynx(), series.Preparation{Log: true, Holdout: 3})
	if err != nil {
		log.Fatal(err)
	}
	model, err := ar.New(lynx.Values, ar.Config{Order: 2})
	if err != nil {
		log.Fatal(err)
	}
	draws, err := engine.Sample(ctx, model, engine.Options{Draws: 1000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	outlook, err := predict.Forecast(ctx, predict.Fit{Model: "ar", Draws: draws, Series: lynx}, predict.ForecastOptions{Horizon: 3})
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range outlook.Steps {
		fmt.Printf("step %d: %.0f observed, within the 95%% interval: %t\n", step.Step, step.Observed, step.Q025 < step.Observed && step.Observed < step.Q975)
	}
	// Output:
	// step 1: 1590 observed, within the 95% interval: true
	// step 2: 2657 observed, within the 95% interval: true
	// step 3: 3396 observed, within the 95% interval: true
}
