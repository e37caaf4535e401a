// LEMON's flow codes behind C functions, for peers.py and cost_peers.py.

#include <cstdint>
#include <ctime>
#include <utility>
#include <vector>

#include <lemon/cost_scaling.h>
#include <lemon/network_simplex.h>
#include <lemon/preflow.h>
#include <lemon/smart_graph.h>
#include <lemon/static_graph.h>

using Graph = lemon::StaticDigraph;
using Number = std::int64_t;

struct Problem {
    Number nodes, arcs;
    const Number *tail, *head, *capacity, *cost, *supply;  // tails ascend
};

// The processor seconds of run() alone, or -1 if it finds no optimum.
template <class Solver>
double solve(const Problem& problem, Number* total) {
    std::vector<std::pair<int, int>> ends;
    for (int arc = 0; arc < problem.arcs; ++arc) ends.emplace_back(problem.tail[arc], problem.head[arc]);
    Graph graph;
    graph.build(problem.nodes, ends.begin(), ends.end());
    Graph::ArcMap<Number> capacity(graph), cost(graph);
    Graph::NodeMap<Number> supply(graph);
    for (int arc = 0; arc < problem.arcs; ++arc) {
        capacity[graph.arc(arc)] = problem.capacity[arc];
        cost[graph.arc(arc)] = problem.cost[arc];
    }
    for (int node = 0; node < problem.nodes; ++node) supply[graph.node(node)] = problem.supply[node];

    Solver solver(graph);
    solver.upperMap(capacity).costMap(cost).supplyMap(supply);
    const std::clock_t start = std::clock();
    if (solver.run() != Solver::OPTIMAL) return -1;
    const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
    *total = solver.totalCost();
    return seconds;
}

extern "C" double network_simplex(const Problem* problem, Number* total) {
    return solve<lemon::NetworkSimplex<Graph, Number>>(*problem, total);
}

extern "C" double cost_scaling(const Problem* problem, Number* total) {
    return solve<lemon::CostScaling<Graph, Number>>(*problem, total);
}

// The value alone of a maximum flow from the last node but one to the last.
extern "C" Number preflow(int nodes, int arcs, const int* tail, const int* head, const Number* capacity) {
    using Growing = lemon::SmartDigraph;
    Growing graph;
    graph.reserveNode(nodes);
    graph.reserveArc(arcs);
    for (int node = 0; node < nodes; ++node) graph.addNode();
    for (int arc = 0; arc < arcs; ++arc) graph.addArc(graph.nodeFromId(tail[arc]), graph.nodeFromId(head[arc]));
    Growing::ArcMap<Number> limit(graph);
    for (int arc = 0; arc < arcs; ++arc) limit[graph.arcFromId(arc)] = capacity[arc];

    lemon::Preflow<Growing, Growing::ArcMap<Number>> solver(
        graph, limit, graph.nodeFromId(nodes - 2), graph.nodeFromId(nodes - 1));
    solver.runMinCut();
    return solver.flowValue();
}
