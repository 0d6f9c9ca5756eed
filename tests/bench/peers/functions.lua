-- tests/bench/functions.tk in Lua.
local function routes(across, down)
    if across == 0 or down == 0 then return 1 end
    return routes(across - 1, down) + routes(across, down - 1)
end

local function leibniz(terms)
    local total, sign = 0.0, 4.0
    for k = 0, terms - 1 do
        total = total + sign / (2 * k + 1)
        sign = -sign
    end
    return total
end

print(routes(13, 13), leibniz(30000000))
