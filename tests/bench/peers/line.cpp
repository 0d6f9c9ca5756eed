// tests/bench/line_bare.tk in SystemC. usage: line HORIZON
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <systemc>

#include <cstdio>
#include <deque>
#include <random>
#include <string>

int sc_main(int, char *arguments[]) {
    constexpr int stations = 5;
    const double horizon = std::stod(arguments[1]);
    std::deque<sc_core::sc_fifo<int>> queues;
    for (int gap = 1; gap < stations; gap++) {
        queues.emplace_back(2);
    }
    long shipped = 0;
    for (int station = 0; station < stations; station++) {
        sc_core::sc_spawn([&, station] {
            std::mt19937_64 stream(station + 1);
            std::exponential_distribution<double> service;
            while (true) {
                int part = station > 0 ? queues[station - 1].read() : 0;
                sc_core::wait(service(stream), sc_core::SC_SEC);
                if (station + 1 < stations) {
                    queues[station].write(part);
                } else {
                    shipped++;
                }
            }
        });
    }
    sc_core::sc_start(horizon, sc_core::SC_SEC);
    std::printf("%f\n", static_cast<double>(shipped) / horizon);
    return 0;
}
