% What the batch logic and every recipe have in common.

PLISTDEF
PLIST REACTOR = MESS NAME,
                PLAD WATER, RESIN, DRAIN, AGITATOR, LEVEL, HEATER, TRIPPED,
                INT BATCHES,            % made so far
                MESS PRODUCT,           % the rest is the record of this batch
                NUM VOLUME, HOTTEST, VISCOSITY
