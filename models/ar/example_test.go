package ar_test

import (
	"context"
	"fmt"
	"log"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/ar"
)

// Choose an order, and read its exact posterior.
func Example() {
	y, err := ar.Simulate(random.New(1, 0), 20_000, models.Parameters{"phi": {1.4, -0.7}})
	if err != nil {
		log.Fatal(err)
	}
	orders, err := ar.CompareOrders(context.Background(), y, ar.OrderOptions{NoIntercept: true})
	if err != nil {
		log.Fatal(err)
	}
	model, err := ar.New(y, ar.Config{Order: orders.Best, NoIntercept: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range model.Exact().Variables {
		fmt.Printf("%s %.1f\n", v.Name, v.Mean)
	}
	// Output:
	// phi[1] 1.4
	// phi[2] -0.7
	// sigma2 1.0
}
