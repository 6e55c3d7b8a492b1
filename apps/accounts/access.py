from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.http import HttpRequest, HttpResponse

from apps.accounts.models import User
from apps.accounts.services import require_administrator

View = Callable[..., HttpResponse]


def user_of(request: HttpRequest) -> User:
    """Every view needs a signed-in user unless it is marked `login_not_required`."""
    return cast(User, request.user)


def administrator_view(view: View) -> View:
    @wraps(view)
    def checked(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        require_administrator(user_of(request))
        return view(request, **kwargs)

    return checked
